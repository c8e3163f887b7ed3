//! A player, over a blocking socket.

use std::net::SocketAddr;
use std::time::Instant;

use torus_protocol::client::{Credentials, NewCharacter, Speech};
use torus_protocol::{ClientPacket, ClientVersion, Direction, Graphic, Hue};

use crate::connection::PATIENCE;
use crate::{Connection, Dialect, Error, Event, Message, Result, View};

/// A client that has logged in.
///
/// It reads only while it waits for something. All that it reads goes into `view`, and what was not
/// waited for is kept for a later wait, so a test need not know the order of packets.
#[derive(Debug)]
pub struct Client {
    pub connection: Connection,
    pub view: View,
    /// The name in each slot at login.
    pub characters: Vec<String>,
    unclaimed: Vec<Event>,
    step_sequence: u8,
    ping_number: u8,
}

impl Client {
    /// Goes through both logins, as far as the character list.
    pub fn log_in(address: SocketAddr, dialect: Dialect, account: &str, password: &str) -> Result<Self> {
        let credentials = Credentials { account: account.into(), password: password.into() };
        let (relayed, key) = Connection::for_login(address, dialect)?.get_relay(&credentials)?;
        Self::with_key(Connection::for_game(relayed.into(), dialect, key)?, key, credentials)
    }

    /// Does the second login on a game connection, as far as the character list.
    pub fn with_key(connection: Connection, key: u32, credentials: Credentials) -> Result<Self> {
        let (view, characters, unclaimed) = Default::default();
        let mut client = Self { connection, view, characters, unclaimed, step_sequence: 0, ping_number: 0 };
        client.send(ClientPacket::GameLogin { key, credentials })?;
        client.characters = client.expect(|event| match event {
            Event::Characters(names) => Some(names.clone()),
            _ => None,
        })?;
        Ok(client)
    }

    /// Enters the world as the character `name`, which is made if the account does not have it.
    pub fn play(&mut self, name: &str) -> Result<()> {
        let slot_of = |name: &str| (0..).zip(&self.characters).find(|(_, it)| *it == name).map(|(slot, _)| slot);
        self.enter(match slot_of(name) {
            Some(slot) => ClientPacket::PlayCharacter { slot },
            None => {
                let new = new_character(name, self.connection.dialect.version);
                ClientPacket::CreateCharacter(Box::new(NewCharacter { slot: slot_of("").unwrap_or(0), ..new }))
            }
        })
    }

    /// Sends a packet that chooses or makes a character, and waits until the world is drawn.
    pub fn enter(&mut self, packet: ClientPacket) -> Result<()> {
        self.send(packet)?;
        self.expect(|event| (*event == Event::LoginComplete).then_some(()))?;
        self.sync()
    }

    pub fn send(&mut self, packet: ClientPacket) -> Result<()> {
        self.connection.send(&packet)
    }

    pub fn say(&mut self, text: &str) -> Result<()> {
        let speech =
            Speech { hue: Hue(0x2B2), font: 3, language: "ENU".into(), text: text.into(), ..Speech::default() };
        self.send(ClientPacket::Speech(speech))
    }

    /// Runs one tile, after turning if need be. Gives whether the server has let it.
    pub fn step(&mut self, direction: Direction) -> Result<bool> {
        Ok((self.view.direction == direction || self.request_step(direction)?) && self.request_step(direction)?)
    }

    fn request_step(&mut self, direction: Direction) -> Result<bool> {
        let sequence = self.step_sequence;
        self.step_sequence = sequence.checked_add(1).unwrap_or(1);
        self.send(ClientPacket::Walk { direction, running: true, sequence })?;
        let is_accepted = self.expect(|event| match *event {
            Event::StepAccepted { sequence: answered } if answered == sequence => Some(true),
            Event::StepRefused { sequence: answered, .. } if answered == sequence => Some(false),
            _ => None,
        })?;
        if is_accepted {
            self.view.step(direction);
        }
        Ok(is_accepted)
    }

    /// Waits until the server has handled all that was sent, and all that it sent before has come.
    pub fn sync(&mut self) -> Result<()> {
        self.ping_number = self.ping_number.wrapping_add(1);
        let pong = Event::Pong(self.ping_number);
        self.send(ClientPacket::Ping(self.ping_number))?;
        self.expect(|event| (*event == pong).then_some(()))
    }

    /// Waits for a message that contains `text`.
    pub fn hear(&mut self, text: &str) -> Result<Message> {
        self.expect(|event| match event {
            Event::Message(message) if message.text.contains(text) => Some(message.clone()),
            _ => None,
        })
    }

    /// Claims the first event that `pick` accepts, and waits for one if none has come.
    pub fn expect<T>(&mut self, pick: impl Fn(&Event) -> Option<T>) -> Result<T> {
        let deadline = Instant::now() + PATIENCE;
        let mut index = 0;
        loop {
            if index == self.unclaimed.len() {
                self.read(deadline)?;
            }
            if let Some(picked) = pick(&self.unclaimed[index]) {
                self.unclaimed.remove(index);
                return Ok(picked);
            }
            index += 1;
        }
    }

    /// Reads until `holds` is true of the view.
    pub fn wait_until(&mut self, holds: impl Fn(&View) -> bool) -> Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while !holds(&self.view) {
            self.read(deadline)?;
        }
        Ok(())
    }

    /// Reads until the server closes the connection.
    pub fn wait_for_close(&mut self) -> Result<()> {
        match self.wait_until(|_| false) {
            Err(Error::Closed) => Ok(()),
            other => other,
        }
    }

    /// Takes every event that has been read and not claimed.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.unclaimed)
    }

    fn read(&mut self, deadline: Instant) -> Result<()> {
        let event = self.connection.receive_before(deadline)?;
        match event {
            Event::Refused(reason) => return Err(Error::Refused(reason)),
            Event::AskVersion => self.send(ClientPacket::Version(self.connection.dialect.version))?,
            Event::Placed { .. } | Event::StepRefused { .. } => self.step_sequence = 0,
            _ => {}
        }
        self.view.apply(&event);
        self.unclaimed.push(event);
        Ok(())
    }
}

/// A character that a client of `version` could make.
pub fn new_character(name: &str, version: ClientVersion) -> NewCharacter {
    let (intelligence, skills) = if version >= ClientVersion::new(7, 0, 16, 0) {
        (20, vec![(40, 50), (27, 50), (17, 20), (1, 0)])
    } else {
        (10, vec![(40, 50), (27, 50), (17, 0)])
    };
    let (skin_hue, hair, hair_hue) = (Hue(0x3EA), Graphic(0x203B), Hue(0x44E));
    let name = name.into();
    NewCharacter {
        name,
        strength: 50,
        dexterity: 20,
        intelligence,
        skills,
        skin_hue,
        hair,
        hair_hue,
        ..Default::default()
    }
}
