//! Orders for vendors, and moves in a trade between players.

use super::ClientPacket;
use super::reader::Reader;

/// What a player does in a trade window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TradeAction {
    Cancel,
    Accept(bool),
    /// Types a sum into the fields that newer clients have.
    OfferMoney {
        gold: u32,
        platinum: u32,
    },
}

/// 0x3B. Its rows run to the end of the packet.
pub(super) fn read_purchase(body: &mut Reader<'_>) -> Option<ClientPacket> {
    const HAS_ROWS: u8 = 2;
    let (vendor, has_rows) = (body.serial()?, body.u8()? == HAS_ROWS);
    let mut rows = Vec::new();
    while has_rows && !body.is_empty() {
        rows.push((body.skip(1)?.serial()?, body.u16()?));
    }
    Some(ClientPacket::Buy { vendor, rows })
}

/// 0x9F.
pub(super) fn read_sale(body: &mut Reader<'_>) -> Option<ClientPacket> {
    let (vendor, count) = (body.serial()?, body.u16()?);
    let rows = body.list(count.into(), |row| row.serial().zip(row.u16()))?;
    body.is_empty().then_some(ClientPacket::Sell { vendor, rows })
}

/// 0x6F.
pub(super) fn read_trade(body: &mut Reader<'_>) -> Option<ClientPacket> {
    let (code, window) = (body.u8()?, body.serial()?);
    let action = match code {
        1 => TradeAction::Cancel,
        2 => TradeAction::Accept(body.u32()? != 0),
        3 => TradeAction::OfferMoney { gold: body.u32()?, platinum: body.u32()? },
        _ => return Some(ClientPacket::Unhandled { id: 0x6F }),
    };
    Some(ClientPacket::Trade { window, action })
}
