"""Which hosts the exchange may connect to. Nothing here looks up a name or opens a connection."""

import re
from collections.abc import Iterable, Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import urlsplit

from exchange.core.errors import Invalid

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network

_PORTS = {"http": 80, "https": 443}
_HOST = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?|[0-9a-f:.]*:[0-9a-f:.]*")
_GLOBAL_UNICAST, _NAT64 = IPv6Network("2000::/3"), IPv6Network("64:ff9b::/96")
# Older Pythons call parts of this block global.
_PROTOCOL_ASSIGNMENTS = IPv4Network("192.0.0.0/24")


class RefusedDestination(ValueError):
    pass


class Destination(NamedTuple):
    host: str
    port: int


def destination_of(url: str) -> Destination:
    """Parse a URL strictly, so that no other parser could read a different host from it."""
    if not re.fullmatch(r"[!-\[\]-~]+", url):
        raise RefusedDestination("An address has no spaces, backslashes or accented letters.")
    try:
        parts = urlsplit(url)
        port = _PORTS[parts.scheme] if parts.port is None else parts.port
    except (ValueError, KeyError):
        raise RefusedDestination("Give an address like https://cad.example.org/hook.") from None
    if parts.scheme not in _PORTS or not port or not _HOST.fullmatch(parts.hostname or ""):
        raise RefusedDestination("Give an address like https://cad.example.org/hook.")
    if "@" in parts.netloc:
        raise RefusedDestination("Leave the user name and password out of the address.")
    return Destination(str(parts.hostname), port)


def check_addresses(addresses: Iterable[str], allowed: Sequence[Network] = ()) -> None:
    """Refuse unless every address is on the public internet, or in a network that the operator allows."""
    for text in addresses:
        address = _unwrapped(ip_address(text))
        if not _is_public(address) and not any(address in network for network in allowed):
            raise RefusedDestination(
                "That is a private or link-local destination. The exchange's operator can allow it, "
                "with EXCHANGE_ALLOWED_NETWORKS."
            )


def literal_addresses(host: str) -> list[str]:
    """Return the IP address that a host stands for without a DNS look-up, if there is one."""
    if host.rstrip(".").rpartition(".")[2] == "localhost":
        return ["127.0.0.1"]
    if ":" not in host and not re.fullmatch(r"(.*\.)?([0-9]+|0x[0-9a-f]*)\.?", host):
        return []
    try:
        return [str(ip_address(host))]
    except ValueError:
        raise RefusedDestination("Write a numeric address in its usual form, or use a name.") from None


def parse_networks(setting: str) -> list[Network]:
    try:
        return [ip_network(text, strict=False) for text in re.findall(r"[^\s,;]+", setting)]
    except ValueError as error:
        raise Invalid(f"EXCHANGE_ALLOWED_NETWORKS takes networks like 10.2.0.0/16: {error}.") from None


def _unwrapped(address: Address) -> Address:
    """Return the IPv4 address that an IPv6 one leads to, or else the address itself."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address


def _is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address):
        return address.is_global and address in _GLOBAL_UNICAST
    return address.is_global and not address.is_multicast and address not in _PROTOCOL_ASSIGNMENTS
