//! The default shard's commands, from the outside.

use crate::harness::Shard;

#[test]
fn what_staff_do_is_logged() {
    let mut shard = Shard::empty();
    shard.run(&[]);
    let (mut sam, _ann) = (shard.player("Sam"), shard.player("Ann"));
    sam.say(".kill Ann").unwrap();
    sam.hear("There is no such command. Try .help").unwrap();
    shard.torusd("account plevel . Sam 4").unwrap();
    sam.say(".kill Ann").unwrap();
    shard.wait_for_log("staff: Sam (account Sam): .kill Ann");
    shard.wait_for_log("staff: Sam (account Sam): .kill on Ann (");
}
