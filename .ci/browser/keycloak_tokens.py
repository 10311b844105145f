"""What docs/reference/auth.md says of jwt-auth and oauth2 with Keycloak, held against its real tokens."""
import base64
import json
import time
import uuid

from processes import eventually, execute, installed
from web import request, same

ROUTES = """
stoma:
  definitions:
    jwt: {type: jwt-auth, issuer-uri: "${ISSUER}", audience: [shop], roles-claim: realm_access.roles}
    # Its audience is the client's id, so only their kind tells ID and log-out tokens from access tokens.
    jwt-for-client: {type: jwt-auth, issuer-uri: "${ISSUER}", audience: [mapped]}
    introspection:
      type: oauth2
      introspection-url: ${ISSUER}/protocol/openid-connect/token/introspect
      client-id: gateway
      client-secret: ${CLIENT_SECRET}
    self-introspection:
      type: oauth2
      introspection-url: ${ISSUER}/protocol/openid-connect/token/introspect
      client-id: mapped
      client-secret: ${CLIENT_SECRET}
  routes:
    jwt: {path: /api/jwt, policies: [jwt, {type: rbac, roles: [customer]}], upstream: "${UPSTREAM}"}
    jwt-for-client: {path: /api/jwt-for-client, policies: [jwt-for-client], upstream: "${UPSTREAM}"}
    introspection: {path: /api/introspection, policies: [introspection], upstream: "${UPSTREAM}"}
    self-introspection: {path: /api/self-introspection, policies: [self-introspection], upstream: "${UPSTREAM}"}
"""


def add_clients(site):
    def add(name, **more):
        site.keycloak.admin("POST", "/clients", {"clientId": name, "secret": site.secret, "directAccessGrantsEnabled": True, **more})

    def audience(kind, name):
        return {"name": name, "protocol": "openid-connect", "protocolMapper": "oidc-audience-mapper",
                "config": {f"included.{kind}.audience": name, "access.token.claim": "true"}}

    lasting = {"access.token.lifespan": "300"}
    add("gateway")
    add("plain", attributes=lasting)
    add("mapped", attributes={**lasting, "backchannel.logout.url": f"{site.upstream.url}/logout-token"},
        protocolMappers=[audience("custom", "shop"), audience("client", "gateway"), audience("client", "mapped")])


def tokens(site, client, headers=None):
    return request("POST", site.keycloak.token_url, headers, form={
        "grant_type": "password", "client_id": client, "client_secret": site.secret, "scope": "openid",
        "username": "ann", "password": site.password}).require().json


def verdict(site, route, token):
    """Returns "passed", or the message of a 401."""
    response = request("GET", f"{site.urls[0]}/api/{route}", {"Authorization": f"Bearer {token}"})
    assert response.status in (200, 401), response
    return "passed" if response.status == 200 else response.json["message"]


def encode(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def dpop_proof(site):
    def openssl(*words, data=b""):
        return execute([installed("openssl", "openssl"), *words], data)

    modulus = bytes.fromhex(openssl("rsa", "-in", site.key, "-noout", "-modulus").decode().strip().removeprefix("Modulus="))
    header = {"typ": "dpop+jwt", "alg": "RS256", "jwk": {"kty": "RSA", "e": "AQAB", "n": encode(modulus)}}
    claims = {"jti": str(uuid.uuid4()), "htm": "POST", "htu": site.keycloak.token_url, "iat": int(time.time())}
    signed = ".".join(encode(json.dumps(part).encode()) for part in (header, claims))
    return signed + "." + encode(openssl("dgst", "-sha256", "-sign", site.key, data=signed.encode()))


def access_token_needs_the_audience_mapper(site):
    same(verdict(site, "jwt", tokens(site, "plain")["access_token"]), "The token is meant for another audience")
    same(verdict(site, "jwt", tokens(site, "mapped")["access_token"]), "passed")


def introspecting_client_must_be_in_the_audience(site):
    same(verdict(site, "introspection", tokens(site, "plain")["access_token"]), "The token is not active")
    same(verdict(site, "introspection", tokens(site, "mapped")["access_token"]), "passed")


def only_bearer_access_tokens_pass(site):
    plain, bound = tokens(site, "mapped"), tokens(site, "mapped", {"DPoP": dpop_proof(site)})
    same(bound["token_type"], "DPoP")
    routes = "jwt-for-client", "self-introspection"
    for route in routes:
        same(verdict(site, route, plain["access_token"]), "passed")
        same(verdict(site, route, plain["id_token"]), "The token is an ID token. Send the access token")
        same(verdict(site, route, bound["access_token"]), "The token is bound to a key, and cannot be used as a bearer token")
        assert verdict(site, route, plain["refresh_token"]) != "passed", route
    site.keycloak.log_out("ann")
    logout_token = eventually(lambda: site.upstream.logout_tokens, "a log-out token")[-1]
    same(verdict(site, "jwt-for-client", logout_token), "The token is not an access token")
    assert verdict(site, "self-introspection", logout_token) != "passed"


CHECKS = [access_token_needs_the_audience_mapper, introspecting_client_must_be_in_the_audience, only_bearer_access_tokens_pass]
