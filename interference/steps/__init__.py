"""What officers do with a complaint, after Article 15 of the Radio Regulations."""
