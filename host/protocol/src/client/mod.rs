//! What a client says.
//!
//! Decoding checks only that a packet is well formed. Whether the player may do what it asks,
//! and whether its numbers and texts are within the game's limits, is for the game to decide.

mod characters;
mod commerce;
mod decode;
mod party;
mod reader;
mod replies;
mod speech;

pub use characters::{Credentials, NewCharacter};
pub use commerce::TradeAction;
pub use party::{PartyAction, PartyRequest};
pub use replies::{BookPage, GumpReply, Target};
pub use speech::{Speech, TextCommand};

use crate::{ClientVersion, Direction, Layer, Lock, Point, Serial};

/// One packet from a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClientPacket {
    /// 0x80: the first packet of a login connection.
    AccountLogin(Credentials),
    /// 0xA0: an index from the shard list.
    SelectShard { index: u16 },
    /// 0x91: the first packet of a game connection, with the key from the relay.
    GameLogin { key: u32, credentials: Credentials },
    /// 0xBD: the client's version.
    Version(ClientVersion),
    /// 0x73: wants the same number back.
    Ping(u8),

    /// 0x00 or 0xF8.
    CreateCharacter(Box<NewCharacter>),
    /// 0x5D.
    PlayCharacter { slot: u32 },
    /// 0x83.
    DeleteCharacter { slot: u32 },
    /// 0xD1: asks leave to quit.
    Logout,

    /// 0x02: a step, or a turn if the player faces another way.
    Walk { direction: Direction, running: bool, sequence: u8 },
    /// 0x22: the client has lost track of its steps.
    Resync,
    /// 0xC8: how far the client would like to see.
    ViewRange(u8),
    /// 0x72.
    WarMode(bool),
    /// 0x05.
    Attack(Serial),
    /// BF/06.
    Party(PartyRequest),

    /// 0xAD or 0x03.
    Speech(Speech),
    /// 0x12 or BF/1C.
    Command(TextCommand),

    /// 0x09: asks for a label.
    Click(Serial),
    /// 0x06.
    Use(Serial),
    /// 0x06 with the top bit set.
    Paperdoll(Serial),
    /// 0x07.
    Lift { item: Serial, amount: u16 },
    /// 0x08.
    Drop { item: Serial, place: DropPlace },
    /// 0x13.
    Equip { item: Serial, layer: Layer, mobile: Serial },

    /// 0x3B: each row is an item and an amount. There are none if the player closed the list.
    Buy { vendor: Serial, rows: Vec<(Serial, u16)> },
    /// 0x9F.
    Sell { vendor: Serial, rows: Vec<(Serial, u16)> },
    /// 0x6F. A window goes by the serial of the player's own container.
    Trade { window: Serial, action: TradeAction },

    /// 0x34, type 4.
    Status(Serial),
    /// 0x34, type 5.
    Skills(Serial),
    /// 0x98: asks for a mobile's name.
    Name(Serial),
    /// 0x3A. Skills count from 0.
    SkillLock { skill: u16, lock: Lock },
    /// BF/1A. The stats are 0 strength, 1 dexterity and 2 intelligence.
    StatLock { stat: u8, lock: Lock },

    /// 0xD6 or BF/10.
    Tooltips(Vec<Serial>),
    /// BF/13.
    ContextMenu(Serial),
    /// BF/15.
    ContextMenuChoice { object: Serial, index: u16 },
    /// 0x6C.
    Target { cursor: u32, target: Target },
    /// 0xC2 or 0x9A. There is no text if the player cancelled.
    PromptReply { id: u32, text: Option<String> },
    /// 0xB1.
    GumpReply(GumpReply),
    /// 0xD4 or 0x93.
    BookHeader { book: Serial, title: String, author: String },
    /// 0x66.
    BookPages { book: Serial, pages: Vec<BookPage> },

    /// A packet of a known length that this crate gives no meaning to.
    Unhandled { id: u8 },
}

/// Where the player let go of an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DropPlace {
    Ground(Point),
    /// On an item or a mobile, with no position chosen.
    Onto(Serial),
    /// At a position in a container's window. Clients also send this for a drop on a stack or on
    /// a mobile, with that object's own position.
    Inside {
        container: Serial,
        x: u16,
        y: u16,
        grid: u8,
    },
}
