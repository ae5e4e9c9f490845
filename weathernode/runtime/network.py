"""Addresses, certificates, and network failures in plain words."""

import socket
import ssl
from urllib.parse import urlsplit


def split_address(text: str) -> tuple[str, int]:
    """HOST:PORT, both required."""
    try:
        parts = urlsplit(f"//{text.strip()}")
        if parts.hostname and parts.port and not parts.path:
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not HOST:PORT, such as 192.0.2.10:2211")


def without_password(url: str) -> str:
    scheme, separator, rest = url.partition("://")
    login, at, host = rest.rpartition("@")
    if not at or "/" in login or "?" in login:
        return url
    return f"{scheme}{separator}{login.partition(':')[0]}@{host}"


def tls_context(certificate_file: str | None = None) -> ssl.SSLContext:
    """Verifies against the system's certificate store, or against one file."""
    if certificate_file:
        try:
            return ssl.create_default_context(cafile=certificate_file)
        except OSError as error:
            raise OSError(
                f"the certificate file {certificate_file} cannot be read: {error}"
            ) from None
    import truststore

    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def explain(error: BaseException, place: str) -> str:
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, ConnectionRefusedError):
            return f"{place} refused the connection"
        if isinstance(cause, socket.gaierror):
            return f"the name of {place} could not be looked up; check it and the network"
        if isinstance(cause, TimeoutError):
            return f"{place} did not answer in time"
        if isinstance(cause, ssl.SSLCertVerificationError):
            why = getattr(cause, "verify_message", None) or cause
            return f"the TLS certificate of {place} is not trusted ({why})"
        if isinstance(cause, ConnectionError):
            return f"{place} cut the connection"
        cause = cause.__cause__ or cause.__context__
    return f"{place}: {getattr(error, 'strerror', None) or error}"
