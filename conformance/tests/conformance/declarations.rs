//! The compiler takes a function's declaration on trust, so each is tried on values of every type.

use std::io;

use torus_conformance::{Form, Listing, on_script_stack};
use torus_stdlib::{Function, Presence, Standalone, functions};
use torus_vm::{Context, JitMode, Options, Type, Value, live_bytes};

const SAMPLES: &str = r#"
[FUNCTION samples]
local huge = 2.0 ** 1000;
local scalars = {null, true, 0, 2, -1, 0x7fffffffffffffff, 0x8000000000000000, 0.5, -huge * huge, huge * huge * 0};
local others = {"", "7", "ñ", "a %s too long to be inline: ñ", toChars("ab"), SELF, first(first)};
local vectors = {{}, {2}, {3, 1, 2}, {"a"} - 1, {"b", "a"}, {"a", "b", "c"}};
local tables = {([]), {"k": 1}, {1, 0.5}, {"ab", 1}, {"ab", 0, 1}, {{1}, first(first)}, {{"a"}, 2}, {1, "k": 2}};
return scalars + others + vectors + tables;

[FUNCTION first]
return ARGV[0];
"#;

#[test]
fn results_have_their_declared_types_and_misfits_are_refused() {
    let program = Listing::of_script(SAMPLES, Form::Constant).compile(true).program.expect("the samples compile");
    on_script_stack("declarations", || {
        let options = Options { jit: JitMode::Off, seed: Some(1), ..Options::default() };
        let mut vm = Standalone::vm(program.clone(), options, io::sink()).unwrap();
        let context = &mut vm.context();
        let samples = context.call(program.function("samples").unwrap(), &[]).unwrap();
        let samples: Vec<_> = samples.entries().unwrap().iter().collect();
        for function in functions() {
            let bytes_before = live_bytes();
            let successes = try_extending(context, function, &mut Vec::new(), &samples);
            assert!(successes > 0 || function.name == "error", "no call of `{}` succeeded", function.name);
            assert_eq!(live_bytes(), bytes_before, "`{}` leaks", function.name);
        }
    });
}

/// Tries these arguments, and every longer list that starts with them while they fit. Counts the calls that succeed.
fn try_extending(context: &mut Context, function: &Function, arguments: &mut Vec<Value>, samples: &[Value]) -> usize {
    const MOST_ARGUMENTS: usize = 3;
    let is_spread = function.spreads && matches!(&arguments[..], [only] if only.entries().is_some());
    let fits = arguments.iter().enumerate().all(|(position, argument)| {
        let rest = function.params.last().filter(|param| param.presence == Presence::Rest);
        function.params.get(position).or(rest).is_some_and(|param| {
            param.ty.admits(argument.kind()) || param.presence == Presence::Optional && argument.is_null()
        })
    });
    let mut successes = 0;
    if let Ok(result) = (function.run)(context, arguments) {
        assert!(fits || is_spread, "`{}` took {arguments:?}", function.name);
        assert_declared(function, arguments, &result);
        successes += 1;
    }
    if fits && arguments.len() < MOST_ARGUMENTS {
        for sample in samples {
            arguments.push(sample.clone());
            successes += try_extending(context, function, arguments, samples);
            arguments.pop();
        }
    }
    successes
}

/// The declaration must hold however little the compiler knows of each argument.
fn assert_declared(function: &Function, arguments: &[Value], result: &Value) {
    let is_empty = |value: &Value| value.as_int_vec().is_some_and(|vector| vector.is_empty());
    let exact = |value: &Value| if is_empty(value) { Type::EMPTY } else { Type::of(value.kind()) };
    for blur in [Type::NEVER, Type::INT, Type::FLOAT, Type::VEC_INT, Type::VEC_STR, Type::MIXED] {
        let types: Vec<_> = arguments.iter().map(|argument| exact(argument) | blur).collect();
        let declared = (function.result)(&types);
        let holds = declared.overlaps(Type::of(result.kind()) | exact(result));
        assert!(holds, "`{}` of {arguments:?} as {types:?} gave {result:?}, not {declared}", function.name);
    }
}
