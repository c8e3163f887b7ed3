//! The real `torusd`, with real clients over loopback sockets.

mod accounts;
mod addresses;
mod backups;
mod client_files;
mod commands;
mod connections;
mod console;
mod crashes;
mod evening;
mod harness;
mod login;
mod pipeline;
mod playing;
mod public;
mod reload;
mod shortages;
mod staff;
mod status;
mod storage;
mod testing;
mod tutorial;
