#!/bin/sh
# Makes the throwaway keys and tokens in this directory, with openssl alone.
set -e
cd "$(dirname "$0")"
b64() { openssl base64 -A | tr '+/' '-_' | tr -d '='; }
token() {
	input="$(printf '{"alg":"%s"}' "$1" | b64).$(printf '{"sub":"ann","exp":32503680000}' | b64)"
	file="$1.jwt"
	shift
	printf %s "$input" > input
	echo "$input.$(openssl "$@" input | b64)" > "$file"
	rm input
}
openssl genrsa -traditional -out rsa.key 2048
openssl rsa -in rsa.key -pubout -out rsa.pub
openssl rsa -in rsa.key -RSAPublicKey_out -out rsa-pkcs1.pub
openssl req -x509 -key rsa.key -subj /CN=test -days 36500 -out rsa.crt
openssl ecparam -name prime256v1 -genkey -out ec.key
openssl pkey -in ec.key -pubout -out ec.pub
openssl genpkey -algorithm ed25519 -out ed.key
openssl pkey -in ed.key -pubout -out ed.pub
token RS256 dgst -sha256 -sign rsa.key
token PS384 dgst -sha384 -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest -sign rsa.key
token EdDSA pkeyutl -sign -rawin -inkey ed.key -in
