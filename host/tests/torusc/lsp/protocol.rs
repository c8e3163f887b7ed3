//! The session, positions, and messages that are wrong.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, TestRng, TestRunner};

use super::*;

const AT_A_POSITION: [&str; 7] =
    ["hover", "completion", "signatureHelp", "definition", "documentHighlight", "documentSymbol", "codeAction"];

fn code(outcome: Result<Value, Value>) -> i64 {
    outcome.unwrap_err()["code"].as_i64().unwrap()
}

#[test]
fn a_session_has_a_beginning_and_an_end() {
    let mut editor = Editor::launch(Folder::new(), "");
    assert_eq!(code(editor.attempt("textDocument/hover", json!({}))), -32002);
    editor.initialise(Value::Null);
    assert_eq!(code(editor.attempt("initialize", json!({}))), -32600);
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
    assert_eq!(code(editor.attempt("workspace/symbol", json!({ "query": "" }))), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.wait(), (0, String::new()));
}

#[test]
fn an_editor_that_just_leaves_ends_the_server() {
    let mut editor = shard();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.wait().0, 1);
    let mut editor = shard();
    editor.send_bytes(b"Content-Length: 999999999999999\r\n\r\n{");
    let (status, complaint) = editor.hang_up();
    assert!(status == 1 && complaint.contains("shutdown"), "{complaint}");
}

#[test]
fn a_frame_without_a_length_ends_it_with_the_reason() {
    for bytes in ["hello\n", "Content-Length: many\r\n\r\n", "{\"id\": 1}\n"] {
        let mut editor = shard();
        editor.send_bytes(bytes.as_bytes());
        let (status, complaint) = editor.wait();
        assert!(status == 1 && complaint.contains("Content-Length"), "{complaint}");
    }
}

#[test]
fn a_wrong_message_is_refused_and_the_next_is_served() {
    let mut editor = shard();
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        (&b"{\"id\": 1,"[..], Value::Null, -32700),
        (b"", Value::Null, -32700),
        (b"\xFF\xFE\\", Value::Null, -32700),
        (deep.as_bytes(), Value::Null, -32700),
        (b"[1, \"shutdown\", null]", Value::Null, -32600),
        (br#"{"id": 7}"#, json!(7), -32600),
        (br#"{"id": 7, "method": 1}"#, json!(7), -32600),
        (br#"{"id": 99999999999, "method": "shutdown"}"#, json!(99_999_999_999_i64), -32600),
        (br#"{"id": "a", "method": "no/such"}"#, json!("a"), -32601),
        (br#"{"id": 8, "method": "textDocument/hover"}"#, json!(8), -32602),
        (br#"{"id": 9, "method": "workspace/symbol", "params": {"query": 1}}"#, json!(9), -32602),
    ] {
        editor.send(body);
        let response = editor.response();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{response}");
    }
    let mut params = editor.at("scripts/shop.tscp", "‸say");
    params["position"]["line"] = json!(-1);
    assert_eq!(code(editor.attempt("textDocument/hover", params.clone())), -32602);
    params["position"] = json!({ "line": u32::MAX, "character": u32::MAX });
    assert_eq!(editor.request("textDocument/hover", params.clone()), Value::Null);
    params["textDocument"]["uri"] = "nonsense".into();
    assert_eq!(code(editor.attempt("textDocument/hover", params)), -32803);

    editor.notify("no/such", json!([]));
    editor.notify("textDocument/didChange", json!({ "textDocument": { "uri": "a:b" }, "contentChanges": [] }));
    editor.notify("textDocument/didOpen", json!({ "textDocument": { "uri": "a:b" } }));
    assert!(editor.messages().contains("textDocument/didOpen: wrong parameters: missing field `text`"));
    assert!(editor.problems().is_empty());
}

#[test]
fn half_a_surrogate_pair_is_one_unit_wide() {
    let mut editor = Editor::in_folder(Folder::new());
    editor.send(
        r#"{"method": "textDocument/didOpen", "params": {"textDocument":
        {"uri": "untitled:1", "version": 1, "text": "[TEST t]\n/*\\ud800\ud83d\ude00\ud83d*/ oops;"}}}"#,
    );
    editor.settle();
    assert_eq!(editor.published["untitled:1"]["diagnostics"][0]["range"]["start"]["character"], 14);
}

#[test]
fn positions_hold_in_both_units_with_any_line_end_and_mark() {
    for offered in [json!(["utf-16"]), json!(["utf-32", "utf-8", "utf-16"])] {
        let mut editor = Editor::able_to(Folder::new(), json!({ "general": { "positionEncodings": offered } }));
        for (mark, end) in [("", "\n"), ("", "\r\n"), ("\u{FEFF}", "\r"), ("\u{FEFF}", "\r\n")] {
            let params = editor
                .write("a.tscp", &format!("{mark}[FUNCTION 𝒇ñ]{end}{end}print(\"😀\u{2028}é\", 𝒇‸Ñ(), 龍);{end}"));
            assert_eq!(editor.problems(), ["a.tscp:3:龍 E0201"]);
            let found = editor.request("textDocument/definition", params.clone());
            assert_eq!(editor.excerpt("a.tscp", &found[0]["range"]), "1:𝒇ñ");
            assert_eq!(params["position"]["character"], if offered[0] == "utf-16" { 16 } else { 23 });
        }
    }
}

#[test]
fn edits_are_applied_in_order() {
    let mut editor = Editor::in_folder(Folder::new());
    let mut params = editor.write("a.tscp", "[FUNCTION f]\r\n/* 😀 */ one();\r\ntwo();");
    let at = |line, character| json!({ "line": line, "character": character });
    params["contentChanges"] = json!([
        { "range": { "start": at(1, 9), "end": at(1, 12) }, "text": "f" },
        { "range": { "start": at(1, 999), "end": at(2, 3) }, "text": " ñu" },
        { "range": { "start": at(99, 0), "end": at(99, 0) }, "text": "\r\n[FUNCTION ÑU]\r\nlast();" },
    ]);
    editor.notify("textDocument/didChange", params);
    editor.settle();
    let published = list(&editor.published["a.tscp"]["diagnostics"]);
    assert_eq!(
        published.iter().map(|it| &it["range"]).collect::<Vec<_>>(),
        [&json!({ "start": at(3, 0), "end": at(3, 4) })]
    );
}

#[test]
fn a_cancelled_request_is_still_answered() {
    let mut editor = shard();
    editor.send(r#"{"id": "slow", "method": "workspace/symbol", "params": {"query": ""}}"#);
    editor.notify("$/cancelRequest", json!({ "id": "slow" }));
    let response = editor.response();
    assert!(response["id"] == "slow" && (response["result"].is_array() || response["error"]["code"] == -32800));
}

#[test]
fn deep_and_damaged_scripts_get_an_answer_everywhere() {
    let mut editor = shard();
    let ask = |editor: &mut Editor, marked: &str| {
        let mut params = editor.write("scripts/shop.tscp", marked);
        params["range"] = json!({ "start": params["position"], "end": params["position"] });
        params["newName"] = "renamed".into();
        for method in AT_A_POSITION {
            editor
                .attempt(&format!("textDocument/{method}"), params.clone())
                .unwrap_or_else(|error| panic!("{method}: {error}\n{marked}"));
        }
        let refusal = editor.attempt("textDocument/rename", params).err();
        assert!(refusal.is_none_or(|error| error["code"] == -32803), "{marked}");
    };
    ask(&mut editor, &format!("[FUNCTION f(x)]\nreturn ‸x{};", " + x".repeat(5000)));
    ask(&mut editor, &format!("[FUNCTION f]\n{}‸", "{(".repeat(5000)));

    let junk = prop::sample::select(
        &["", "\"", "[", "]", "{", "}", "(", ".", "@", "/*", "\n[", "::", "ñ", "\0", ";", "\n[X "][..],
    );
    let length = SHOP.len();
    let mut runner = TestRunner::new_with_rng(Config::default(), TestRng::deterministic_rng(Default::default()));
    let cases = std::env::var("CASES").map_or(60, |cases| cases.parse().unwrap());
    for _ in 0..cases {
        let (cut, lost, junk, gap) =
            (0..length, 0..40_usize, &junk, 0..4_usize).new_tree(&mut runner).unwrap().current();
        let [cut, resumed, cursor] = [cut, cut + lost, cut + lost + gap].map(|at| SHOP.floor_char_boundary(at));
        ask(&mut editor, &format!("{}{junk}{}‸{}", &SHOP[..cut], &SHOP[resumed..cursor], &SHOP[cursor..]));
    }
    assert_eq!(editor.messages().matches("bug").count(), 0);
}
