#!/bin/sh
# Writes the certificates of the client-cert-auth tests. They are valid for a hundred years.
set -eu
cd "$(dirname "$0")"
key="-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
openssl req -x509 $key -days 36500 -subj /CN=test-ca -keyout ca.key -out ca.crt

issue() {
  openssl req $key -subj "$2" -addext "subjectAltName=$3" -keyout "$1.key" |
    openssl x509 -req -days 36500 -CA ca.crt -CAkey ca.key -copy_extensions copy -out "$1.crt"
}

issue server /CN=server IP:127.0.0.1
issue billing /O=Shop/CN=billing URI:spiffe://shop.test/ns/prod/billing,DNS:billing.shop.test,email:ops@shop.test
issue lookalike /O=Shop/CN=other/CN=billing URI:spiffe://shop.test/ns/production,DNS:a.b.shop.test,email:ops@shop.test.example
# The callers of the property tests.
for caller in ann other_ann bob eve; do
  issue "$caller" "/CN=$caller" "email:$caller@shop.test"
  rm "$caller.key"
done
rm ca.key
