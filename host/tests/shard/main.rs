//! The real `torusd`, with real clients over loopback sockets.

mod accounts;
mod client_files;
mod commands;
mod connections;
mod crashes;
mod harness;
mod login;
mod playing;
mod reload;
mod storage;
mod testing;
