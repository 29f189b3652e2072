import pytest

from tests.faults.site import TODAY, Site


@pytest.fixture
def site(transactional_db, office, smtp, go_to, tmp_path):
    go_to(TODAY)
    with Site(tmp_path, EMAIL_URL=smtp.url) as site:
        yield site
