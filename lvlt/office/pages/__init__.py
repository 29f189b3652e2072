"""The kit that every admin page is built from: the site, the record page, forms, badges, maps."""
