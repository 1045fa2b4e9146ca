#!/usr/bin/env bash
# Makes an authority for a cluster, one certificate for its nodes and one for its clients, good for a year.
# A second run keeps the authority and renews the other two; without names, it keeps those too.
#   deploy/certificates.sh DIR [NAME_OR_IP...]     the names under which HTTPS clients reach the nodes
set -euo pipefail
[[ $# -ge 1 && $1 != -* ]] || { sed -n '2,4s/^# //p' "$0" >&2; exit 2; }
umask 077
mkdir -p "$1"
cd "$1"
shift

names=DNS:localhost,IP:127.0.0.1
for name in "$@"; do
  if [[ $name =~ ^[0-9.]+$ || $name == *:* ]]; then names+=,IP:$name; else names+=,DNS:$name; fi
done
if [[ $# == 0 && -f node.pem ]]; then
  names=$(openssl x509 -in node.pem -noout -text | sed -n '/Subject Alternative Name/{n;s/IP Address/IP/g;s/ //g;p;}')
fi

if [[ -f ca.pem ]]; then
  [[ -f ca.key ]] || { echo "Renewing needs ca.key beside ca.pem." >&2; exit 1; }
  openssl x509 -in ca.pem -noout -checkend $((365 * 86400)) >/dev/null ||
    echo "The authority ends within a year, and its certificates with it. Make a new one in another folder." >&2
fi

# A failure leaves the old key and certificate as they were.
request() {
  local file=$1
  shift
  openssl ecparam -name prime256v1 -genkey -noout -out "$file.key.new"
  openssl req -new -key "$file.key.new" -subj "/CN=Gainsmith $file" -config <(printf '[req]\ndistinguished_name=dn\n[dn]\n') |
    openssl x509 -req -set_serial "0x$(openssl rand -hex 16)" -out "$file.pem.new" "$@"
  mv "$file.key.new" "$file.key"
  mv "$file.pem.new" "$file.pem"
}

issue() {
  request "$1" -days 365 -CA ca.pem -CAkey ca.key -extfile <(printf '%s\n' keyUsage=critical,digitalSignature authorityKeyIdentifier=keyid "${@:2}")
}

[[ -f ca.pem ]] || request ca -days 3650 -signkey ca.key.new \
  -extfile <(printf '%s\n' basicConstraints=critical,CA:true keyUsage=critical,keyCertSign subjectKeyIdentifier=hash)
issue node extendedKeyUsage=serverAuth,clientAuth "subjectAltName=$names"
issue client extendedKeyUsage=clientAuth
