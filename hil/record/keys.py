"""Ed25519 keys: this laptop's, which signs its records, and a surveyor's own."""

import hashlib
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from drivers.errors import InputError
from hil.home import private_folder, write_private
from hil.record.format import short_code

_MAX_KEY_BYTES = 10_000


def own_key(role: str) -> Ed25519PrivateKey:
    """This user's key for a role, made when it is first needed."""
    try:
        path = private_folder("keys") / f"{role}.pem"
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot keep the signing key there ({error.strerror}). "
            "Set HIL_HOME to a folder that you can write."
        ) from error
    return load_key(path) if path.exists() else create_key(path)


def create_key(path: Path) -> Ed25519PrivateKey:
    key = Ed25519PrivateKey.generate()
    pem = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    try:
        write_private(path, pem)
    except OSError as error:
        raise InputError(f"{path}: cannot write the key ({error.strerror}).") from error
    return key


def load_key(path: Path) -> Ed25519PrivateKey:
    try:
        with path.open("rb") as file:
            key = serialization.load_pem_private_key(file.read(_MAX_KEY_BYTES), password=None)
    except OSError as error:
        raise InputError(f"{path}: cannot read the key ({error.strerror}).") from error
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError(
            f"{path}: not an Ed25519 private key in PEM form without a password. "
            "Put the right file there, or move this one away so that a new key can be made."
        )
    return key


def public_hex(key: Ed25519PrivateKey) -> str:
    return key.public_key().public_bytes_raw().hex()


def fingerprint(public_key: str) -> str:
    return short_code(hashlib.sha256(bytes.fromhex(public_key)).digest())


def signed_by(public_key: str, signature: bytes, message: bytes) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).verify(signature, message)
    except (InvalidSignature, ValueError):
        return False
    return True
