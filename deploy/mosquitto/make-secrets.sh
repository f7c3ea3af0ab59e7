#!/usr/bin/env bash
# Makes the certificates, the passwords and the access list that mooring-hil.conf names.
# Usage: make-secrets.sh FOLDER [NAME_OR_ADDRESS ...]   (as clients will call the broker)
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
folder=${1:?give the folder, such as /etc/mosquitto/mooring-hil}
shift

names=DNS:localhost,IP:127.0.0.1
for name in "$@"; do
  if [[ $name =~ ^[0-9.]+$ || $name == *:* ]]; then names+=",IP:$name"; else names+=",DNS:$name"; fi
done

mkdir -p "$folder"
cd "$folder"
if [[ -e passwords ]]; then
  echo "$folder has secrets already, which clients rely on. Remove it to make new ones." >&2
  exit 2
fi
umask 077

certificate() {
  local said
  said=$(openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 825 \
    -config /dev/null -addext subjectKeyIdentifier=hash "$@" 2>&1) || {
    echo "$said" >&2
    exit 1
  }
}
certificate -subj "/CN=mooring-hil authority" -keyout authority.key -out authority.crt \
  -addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign
certificate -subj "/CN=mooring-hil broker" -keyout broker.key -out broker.crt \
  -CA authority.crt -CAkey authority.key -addext authorityKeyIdentifier=keyid \
  -addext extendedKeyUsage=serverAuth -addext "subjectAltName=$names"
rm authority.key # so that nobody can sign a false broker

cp "$here/acl" acl
echo "Note these passwords; only their hashes are kept."
for user in $(sed -n 's/^user //p' acl); do
  echo "$user:$(openssl rand -hex 12)" | tee -a passwords
done
mosquitto_passwd -U passwords

chmod 644 authority.crt broker.crt
# Started by root, Mosquitto reads its files as this user.
if [[ $EUID == 0 ]] && id mosquitto >/dev/null 2>&1; then chown mosquitto: broker.key passwords acl; fi
