import pytest


def test_liveness_needs_no_database(client):
    assert client.get("/healthz").json() == {"status": "ok"}


@pytest.mark.django_db
def test_the_front_page_leads_to_the_login(client):
    response = client.get("/", follow=True)
    assert response.redirect_chain == [("/admin/", 302), ("/admin/login/?next=/admin/", 302)]
    assert response.status_code == 200


def test_static_files_need_no_collecting(client):
    response = client.get("/static/unfold/css/styles.css")
    assert response.status_code == 200
    assert b"".join(response.streaming_content)
