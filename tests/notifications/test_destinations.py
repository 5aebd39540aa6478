"""The destination rule alone. Nothing here looks up a name or opens a connection."""

import pytest

from exchange.core.errors import Invalid
from exchange.notifications.destinations import (
    RefusedDestination,
    check_addresses,
    destination_of,
    literal_addresses,
    parse_networks,
)

NOT_PUBLIC = """0.0.0.0 10.0.0.1 100.64.0.1 127.0.0.1 127.9.9.9 169.254.1.1 172.16.0.1 192.0.0.192 192.168.1.1
198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fd00::1 fec0::1 ff02::1 ::ffff:10.0.0.1
::10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 2002:a00:1:: 2001::1"""
MALFORMED = """ftp://a.example ftp://a.example:21 file:///x //a.example http:// http://a.example:0 http://a.example:99999
http://a@b.example http://a.example\\@b.example http://[::1 http://ñ.example http://a..example http://%31.example"""


@pytest.mark.parametrize("address", NOT_PUBLIC.split())
def test_an_address_off_the_public_internet_is_refused_even_among_good_ones(address):
    with pytest.raises(RefusedDestination, match="private or link-local"):
        check_addresses(["8.8.8.8", address])


def test_the_operator_allows_just_the_networks_named():
    allowed = parse_networks("10.2.0.0/16, fd00::/8")
    check_addresses(["10.2.3.4", "::ffff:10.2.3.4", "fd00::7", "8.8.8.8", "2606:4700::1"], allowed)
    with pytest.raises(RefusedDestination):
        check_addresses(["10.3.0.1"], allowed)
    with pytest.raises(Invalid, match="EXCHANGE_ALLOWED_NETWORKS"):
        parse_networks("everything")


@pytest.mark.parametrize("url", [*MALFORMED.split(), "", "http://a.example/\r\nX: y", "http://a.example/a b"])
def test_an_address_that_could_be_read_two_ways_is_refused(url):
    with pytest.raises(RefusedDestination):
        destination_of(url)


def test_the_host_and_port_are_read():
    assert destination_of("https://CAD.example.org/a?b=c") == ("cad.example.org", 443)
    assert destination_of("http://[fd00::1]:81") == ("fd00::1", 81)


def test_an_address_spelled_in_the_host_is_seen():
    hosts = ["localhost", "app.localhost.", "10.0.0.1", "::1", "911.example.org"]
    assert [*map(literal_addresses, hosts)] == [["127.0.0.1"], ["127.0.0.1"], ["10.0.0.1"], ["::1"], []]


@pytest.mark.parametrize("host", ["2130706433", "0x7f.1", "0177.0.0.1", "127.1"])
def test_an_address_in_an_unusual_notation_is_refused(host):
    with pytest.raises(RefusedDestination):
        literal_addresses(host)
