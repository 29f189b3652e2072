"""A program that calls the API."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from lvlt.office.desk import api_tokens

ROW = {
    "station": "Eleja",
    "cell": "1",
    "operator": "Example LVA",
    "latitude": 56.39,
    "longitude": 23.69,
    "antenna_height_m": 40,
    "frequency_mhz": 2320,
    "bandwidth_mhz": 20,
    "erp_dbw": 25,
}


class Program:
    def __init__(self, secret):
        self.secret = secret
        self.client = Client(
            enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"}
        )

    def get(self, address, **query):
        whole = address if address.startswith("http") else f"/api/v1/{address}"
        return self.client.get(whole, query)

    def read(self, address, **query):
        response = self.get(address, **query)
        assert response.status_code == 200, response.text
        return response.json()

    def items(self, address, **query):
        """Of every page."""
        page = self.read(address, **query)
        return page["items"] + (self.items(page["next"]) if page["next"] else [])

    def send(self, address, *rows, **query):
        return self.send_json(address, {"cells": rows}, **query)

    def send_json(self, address, body, **query):
        return self.client.post(f"/api/v1/{address}", body, "application/json", query_params=query)

    def upload(self, address, content, **query):
        form = {"file": SimpleUploadedFile("cells", content)}
        return self.client.post(f"/api/v1/{address}", form, query_params=query)


def program_of(user, **options):
    return Program(api_tokens.issue(user, "Tests", **options))


def faults_in(response, status=422):
    assert response.status_code == status, response.text
    return [(fault["row"], fault["field"]) for fault in response.json()["errors"]]
