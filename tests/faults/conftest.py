import pytest

from tests.faults.site import TODAY, Site


@pytest.fixture
def site(transactional_db, office, smtp, go_to, tmp_path):
    go_to(TODAY)
    with Site(tmp_path, EMAIL_URL=smtp.url) as site:
        yield site


@pytest.fixture
def approver(approver):
    """Has no address, so that a request is the only mail. A digest would share its faults."""
    approver.email = ""
    approver.save()
    return approver
