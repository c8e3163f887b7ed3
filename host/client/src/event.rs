//! What a server says.

use std::net::{Ipv4Addr, SocketAddrV4};

use torus_protocol::{Direction, Layer, Point, Serial};

/// One packet from a server, with the fields that a test is likely to look at.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A login, or entering the world, is refused for this reason.
    Refused(u8),
    Shards(Vec<(String, Ipv4Addr)>),
    Relay {
        address: SocketAddrV4,
        key: u32,
    },
    /// The name in each slot, which is empty if the slot is free.
    Characters(Vec<String>),
    AskVersion,
    Pong(u8),
    Entered {
        player: Serial,
        at: Point,
        direction: Direction,
    },
    LoginComplete,

    Placed {
        at: Point,
        direction: Direction,
    },
    StepAccepted {
        sequence: u8,
    },
    StepRefused {
        sequence: u8,
        at: Point,
        direction: Direction,
    },
    FacetChanged(u8),
    ViewRange(u8),
    /// A mobile, and all that it wears.
    Shown(Mobile, Vec<Item>),
    Moved(Mobile),
    Removed(Serial),

    Item(Item),
    ContainerOpened(Serial),
    Contents(Vec<Item>),
    LiftRefused(u8),

    Message(Message),
    Status {
        mobile: Serial,
        name: String,
        hits: u16,
        gold: Option<u32>,
    },
    Gump(Gump),
    /// Each line's cliloc and arguments.
    Tooltip {
        object: Serial,
        lines: Vec<(u32, String)>,
    },
    /// Each entry's index and cliloc.
    ContextMenu {
        object: Serial,
        entries: Vec<(u16, u32)>,
    },
    TargetCursor(u32),
    Prompt(u32),
    BookHeader {
        book: Serial,
        title: String,
        author: String,
    },
    /// Each page's number and lines.
    BookPages {
        book: Serial,
        pages: Vec<(u16, Vec<String>)>,
    },

    /// The price and name of each item on a vendor's shelf, in the reverse of the order they came in.
    Prices(Vec<(u32, String)>),
    /// Each item that a vendor would buy, with its price and name.
    SellList(Vec<(Serial, u16, String)>),
    TradeOpened {
        own: Serial,
        theirs: Serial,
    },
    TradeTicks {
        mine: bool,
        theirs: bool,
    },
    TradeClosed,
    /// The lowest bit is the first spell.
    Spellbook(u64),
    /// Whom the player fights.
    Opponent(Serial),
    Died,
    /// The members, of whom there are none once the player has left.
    Party(Vec<Serial>),
    PartyInvitation(Serial),
    PartyMessage {
        speaker: Serial,
        text: String,
    },

    /// Any other packet, from its id on.
    Other(Vec<u8>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mobile {
    pub serial: Serial,
    pub body: u16,
    pub at: Point,
    pub direction: Direction,
    pub hue: u16,
    pub flags: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub serial: Serial,
    pub graphic: u16,
    pub amount: u16,
    pub hue: u16,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Ground(Point),
    Inside(Serial),
    Worn(Serial, Layer),
}

/// Speech, a label or a system message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub speaker: Serial,
    pub name: String,
    pub kind: u8,
    /// With a cliloc, `text` is its arguments.
    pub cliloc: Option<u32>,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gump {
    pub serial: Serial,
    pub type_id: u32,
    pub layout: String,
    pub lines: Vec<String>,
}
