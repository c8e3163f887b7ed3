//! No order of well-formed packets breaks the default shard.

#![no_main]

use std::thread;

use libfuzzer_sys::fuzz_target;

fuzz_target!(|moves: &[u8]| {
    thread::scope(|scope| {
        let world = thread::Builder::new().stack_size(torus_vm::STACK_BYTES);
        world.spawn_scoped(scope, || torus_host::play_in_any_order(moves)).unwrap();
    });
});
