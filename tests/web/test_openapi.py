import re
import warnings

from exchange.app import create_app


def test_the_document_describes_every_route_and_names_each_schema_once(app):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", module="apispec")
        document = create_app(app.extensions["settings"]).test_client().get("/api/v1/openapi.json").json
    described = {
        (method.upper(), re.sub(r"{\w+}", "{}", path))
        for path, item in document["paths"].items()
        for method in item
    }
    routed = {
        (method, re.sub(r"<[^>]+>", "{}", rule.rule))
        for rule in app.url_map.iter_rules()
        if rule.rule.startswith("/api/v1/") and rule.endpoint != "web.openapi_document"
        for method in rule.methods - {"HEAD", "OPTIONS"}
    }
    assert routed - described == set()
