//! The bindings against their declaration.

use std::collections::BTreeSet;

use torus_stdlib::{Param, Presence, game};
use torus_vm::{Context, IntVec, Symbol, Table, Type, Value};

use super::{NATIVES, native};
use crate::game::shard::Access;
use crate::game::tests::{Sandbox, compile};
use crate::game::triggers::{Event, Trigger};
use crate::world::Object;

/// Each declared import, with the types of the arguments after its object, and that of its result.
fn imports() -> Vec<(String, Vec<Param>, Type)> {
    let getters = game::properties().map(|it| (format!(".{}", it.name), vec![], it.ty));
    let setters = game::properties().filter(|it| it.accepts != Type::NEVER).map(|it| {
        (
            format!(".{}=", it.name),
            vec![Param { name: it.name, ty: it.accepts, presence: Presence::Required }],
            Type::NULL,
        )
    });
    let verbs = game::verbs().map(|it| (format!(".{}()", it.name), it.params.to_vec(), it.result));
    getters.chain(setters).chain(verbs).collect()
}

#[test]
fn every_declared_name_is_bound_and_no_other() {
    let declared: BTreeSet<_> = imports().into_iter().map(|(import, ..)| import).collect();
    let bound: BTreeSet<_> = NATIVES.keys().cloned().collect();
    assert_eq!(declared.symmetric_difference(&bound).collect::<Vec<_>>(), [""; 0]);
    let known: BTreeSet<_> = game::triggers().map(|it| Trigger::named(it.name).expect(it.name).bit()).collect();
    assert_eq!(known.len(), Trigger::ALL.len());
}

#[test]
fn every_declared_key_is_read() {
    // No key can make use of a function, so a key that takes one without complaint is ignored.
    for (key, block) in game::keys().flat_map(|key| key.blocks.iter().map(|block| (key.name, *block))) {
        let index = if key == "page" { "[1]" } else { "" };
        let make = match block {
            "ITEMDEF" => "SERV.newitem(x);",
            "CHARDEF" => "SERV.newnpc(x);",
            _ => "",
        };
        let script = format!(
            "[{block} x] {key}{index} = odd(odd);\n[FUNCTION odd(f)] return VAR.no ? VAR.no : f;\n[FUNCTION make] {make}"
        );
        let mut shard = Sandbox::new("");
        let ann = shard.join("Ann");
        let outcome = shard.game.reload(compile(&script)).map_err(|error| error.to_string());
        let outcome = outcome.and_then(|()| shard.try_call(ann, "make"));
        // Anything is true or false.
        assert!(
            outcome.is_err_and(|error| error.contains("must be")) || ["female", "fallback"].contains(&key),
            "{block} {key}"
        );
    }
}

const SCENE: &str = r#"
[ITEMDEF x] type = t_container; layer = 6;
[CHARDEF c_x]
[EVENTS e_x]
[BOOK b_x]
[DIALOG d_x]
[AREADEF a_x] rect = {0, 0, 7000, 4000};
[FUNCTION f_x]
[FUNCTION objects]
local item = SERV.newitem(x, 1, findlayer(layer_pack)); local npc = SERV.newnpc(c_x); npc.p = p;
local gone = SERV.newitem(x); gone.remove();
return item, SERV.newitem(x), npc, SERV.newnpc(c_x), SELF, account, region, SERV, gone, null;
"#;

/// Values of every kind, those that are likely to be accepted first.
fn samples(param: &Param, objects: &[Value]) -> Vec<Value> {
    let text = match param.name {
        "chardef" => "c_x",
        "events" => "e_x",
        "book" => "b_x",
        "dialog" => "d_x",
        "trigger" => "@Click",
        _ => "x",
    };
    let point = IntVec::from(&[5445, 1153, 0][..]).into();
    let plain = [
        1.into(),
        point,
        Value::function(Symbol::new("f_x")),
        text.into(),
        0.5.into(),
        true.into(),
        Table::new().into(),
    ];
    let extremes = [i64::MIN.into(), i64::MAX.into(), f64::INFINITY.into(), "".into(), IntVec::default().into()];
    let is_character = matches!(param.name, "partner" | "src" | "foe" | "victim" | "other" | "leader" | "speaker");
    let first_object = if is_character { 2 } else { 1 };
    let all = plain.into_iter().chain(objects[first_object..].iter().cloned()).chain(extremes);
    let (fitting, others): (Vec<_>, Vec<_>) = all.partition(|value| param.ty.overlaps(Type::of(value.kind())));
    [fitting, others].concat()
}

/// The compiler unboxes results on the declaration's word.
#[test]
fn every_native_gives_its_declared_type_whatever_it_is_given() {
    let mut shard = Sandbox::new(SCENE);
    for (n, (import, params, result)) in imports().into_iter().enumerate() {
        // These work only in a test, and the shipped tests use them.
        if super::testing::NATIVES.iter().copied().flatten().any(|(name, _)| *name == import) {
            continue;
        }
        let who = shard.join(&format!("p{n}"));
        let objects = shard.call(who, "objects").as_table().unwrap().array().to_vec();
        let player = Object::from(objects[4].as_object().unwrap()).as_char();
        let params: Vec<_> = params.iter().filter(|param| param.presence != Presence::Rest).collect();
        let usual: Vec<_> = params.iter().map(|param| samples(param, &objects).remove(0)).collect();
        let mut calls = vec![usual.clone()];
        for (position, param) in params.iter().enumerate() {
            calls.extend(
                samples(param, &objects)
                    .into_iter()
                    .map(|odd| [&usual[..position], &[odd], &usual[position + 1..]].concat()),
            );
        }
        let required = params.iter().filter(|param| param.presence == Presence::Required).count();
        calls.insert(1, usual[..required].to_vec());

        let mut accepted = BTreeSet::new();
        let mut try_all = |cx: &mut Context| {
            let scratch = cx.scratch();
            (scratch.dialog, scratch.tooltip, scratch.menu) = (Some(Default::default()), Some(vec![]), Some(vec![]));
            for (number, arguments) in calls.iter().enumerate() {
                for object in &objects {
                    if let Ok(value) = native(&import).unwrap()(cx, &[std::slice::from_ref(object), arguments].concat())
                    {
                        assert!(result.admits(value.kind()), "{import} gave {value:?}");
                        accepted.insert(number);
                    }
                }
            }
        };
        shard.game.event(|cx| Event::on(Object::Serv).by(player).run(cx, &mut try_all));
        assert!(accepted.contains(&0), "{import} refuses {usual:?}");
        assert!(accepted.contains(&1) || import == ".remove()", "{import} needs an optional argument");
        shard.leave(who);
    }
}

#[test]
fn dates_follow_the_calendar() {
    let dates = [0, 951_782_399, 951_782_400, 1_798_761_599].map(super::shard::date);
    assert_eq!(dates, ["1970/01/01 00:00:00", "2000/02/28 23:59:59", "2000/02/29 00:00:00", "2026/12/31 23:59:59"]);
}
