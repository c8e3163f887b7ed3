//! The kinds of value that settings have.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use toml::de::DeValue;
use torus_compiler::Encoding;
use torus_terrain::{Point, Size};

use super::addresses::{Endpoint, Subnet, Subnets};
use super::{StatusListen, USUAL_STATUS};

/// What a value should have been, in words that follow "must be".
pub(super) type Wanted = String;

pub(super) fn switch(value: &DeValue<'_>) -> Result<bool, Wanted> {
    value.as_bool().ok_or_else(|| "true or false, without quotes".into())
}

pub(super) fn count(value: &DeValue<'_>, most: u32) -> Result<u32, Wanted> {
    let count = integer(value).filter(|count| (1..=most).contains(count));
    count.ok_or_else(|| format!("a whole number from 1 to {most}"))
}

pub(super) fn duration(value: &DeValue<'_>, unit: Duration) -> Result<Duration, Wanted> {
    count(value, 1_000_000).map(|count| unit * count)
}

pub(super) fn minutes_or_never(value: &DeValue<'_>) -> Result<Option<Duration>, Wanted> {
    if integer(value) == Some(0) || value.as_bool() == Some(false) {
        return Ok(None);
    }
    duration(value, Duration::from_mins(1)).map(Some).map_err(|wanted| wanted + ", or 0 for never")
}

pub(super) fn quota(value: &DeValue<'_>) -> Result<usize, Wanted> {
    count(value, 1_000_000_000).map(|count| count as usize)
}

pub(super) fn choice<T: Copy>(value: &DeValue<'_>, choices: &[(&str, T)]) -> Result<T, Wanted> {
    let chosen = choices.iter().find(|(name, _)| value.as_str().is_some_and(|text| text.eq_ignore_ascii_case(name)));
    chosen.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| format!("\"{name}\"")).collect();
        format!("one of {}", names.join(", "))
    })
}

pub(super) fn shard_name(value: &DeValue<'_>) -> Result<String, Wanted> {
    let name = value.as_str().filter(|name| (1..=31).contains(&name.chars().count()));
    name.map(str::to_owned).ok_or_else(|| "a text of 1 to 31 characters, in quotes".into())
}

pub(super) fn folder(value: &DeValue<'_>) -> Result<PathBuf, Wanted> {
    // In double quotes, `C:\temp` holds a tab.
    let path = value.as_str().filter(|path| !path.is_empty() && !path.contains(char::is_control));
    path.map(PathBuf::from).ok_or_else(|| "the path of a folder, in single quotes if it has backslashes".into())
}

pub(super) fn encoding(value: &DeValue<'_>) -> Result<Encoding, Wanted> {
    let encoding = value.as_str().and_then(|name| name.parse().ok());
    encoding.ok_or_else(|| "the name of a code page, such as \"windows-1251\" or \"shift_jis\"".into())
}

pub(super) fn socket_address(value: &DeValue<'_>) -> Result<SocketAddr, Wanted> {
    let address = value.as_str().and_then(|text| text.parse().ok());
    address.ok_or_else(|| "an IP address and a port, such as \"127.0.0.1:2593\"".into())
}

pub(super) fn status_listen(value: &DeValue<'_>) -> Result<StatusListen, Wanted> {
    match value.as_bool() {
        Some(true) => Ok(StatusListen::Usual),
        Some(false) => Ok(StatusListen::Off),
        None => socket_address(value)
            .map(StatusListen::At)
            .map_err(|_| format!("an IP address and a port, such as \"{USUAL_STATUS}\", or false")),
    }
}

pub(super) fn endpoint(value: &DeValue<'_>) -> Result<Endpoint, Wanted> {
    let endpoint = value.as_str().and_then(Endpoint::parse);
    endpoint
        .ok_or_else(|| "an IPv4 address or a host name, with or without a port, such as \"203.0.113.7:2593\"".into())
}

pub(super) fn subnets(value: &DeValue<'_>) -> Result<Subnets, Wanted> {
    let subnets = elements(value).and_then(|list| list.into_iter().map(|it| Subnet::parse(it.as_str()?)).collect());
    subnets.ok_or_else(|| "a list of IP addresses and networks, such as [\"127.0.0.1\", \"192.168.0.0/16\"]".into())
}

pub(super) fn shards(value: &DeValue<'_>) -> Result<Vec<(String, Endpoint)>, Wanted> {
    // A client takes 256, and this shard is one of them.
    const MOST: usize = 255;
    let shard = |value: &DeValue<'_>| {
        let table = value.as_table().filter(|table| table.len() == 2)?;
        let field = |key: &str| table.get(key).map(|value| value.get_ref());
        Some((shard_name(field("name")?).ok()?, endpoint(field("address")?).ok()?))
    };
    let shards =
        elements(value).filter(|list| list.len() <= MOST).and_then(|list| list.into_iter().map(shard).collect());
    shards.ok_or_else(|| {
        "a list such as [{ name = \"Test\", address = \"203.0.113.7:2594\" }], with names of 1 to 31 characters".into()
    })
}

pub(super) fn point(value: &DeValue<'_>) -> Result<Point, Wanted> {
    let read = || match elements(value)?[..] {
        [x, y, z] => Some(Point::new(integer(x)?, integer(y)?, integer(z)?, 0)),
        [x, y, z, facet] => Some(Point::new(integer(x)?, integer(y)?, integer(z)?, integer(facet)?)),
        _ => None,
    };
    read().ok_or_else(|| "[x, y, z] or [x, y, z, facet], with z from -128 to 127".into())
}

pub(super) fn facet_sizes(value: &DeValue<'_>) -> Result<Vec<(u8, Size)>, Wanted> {
    let size = |value| match elements(value)?[..] {
        [width, height] => Some(Size::new(integer(width)?, integer(height)?)),
        _ => None,
    };
    let sizes = value.as_table().and_then(|table| {
        table.iter().map(|(facet, value)| Some((facet.get_ref().parse().ok()?, size(value.get_ref())?))).collect()
    });
    sizes.ok_or_else(|| "a width and a height for each facet, such as { 0 = [6144, 4096] }".into())
}

fn integer<T: TryFrom<i64>>(value: &DeValue<'_>) -> Option<T> {
    let integer = value.as_integer()?;
    i64::from_str_radix(integer.as_str(), integer.radix()).ok()?.try_into().ok()
}

fn elements<'a>(value: &'a DeValue<'a>) -> Option<Vec<&'a DeValue<'a>>> {
    Some(value.as_array()?.iter().map(|element| element.get_ref()).collect())
}
