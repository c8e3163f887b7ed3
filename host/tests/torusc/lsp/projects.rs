//! Which files are checked together, and how they may be saved.

use std::fs;

use super::*;

const NONE: [&str; 0] = [];
const CALLER: &str = "[FUNCTION caller]\nhelper();";
const HELPER: &str = "[FUNCTION helper]";

#[test]
fn a_shard_is_found_with_no_folder_open() {
    let folder = Folder::new().with("mi año/torus.toml", "").with("mi año/scripts/b/b.tscp", HELPER);
    let mut editor = Editor::without_folder(folder.with("mi año/old.tscp", HELPER));
    editor.write("mi año/scripts/100% new #1/a.tscp", CALLER);
    assert_eq!(editor.problems(), NONE);
    editor.write("mi año/old.tscp", CALLER);
    assert_eq!(editor.problems(), ["mi año/old.tscp:2:helper E0201"]);
}

#[test]
fn with_no_folder_a_file_has_only_its_resources() {
    let mut editor = Editor::without_folder(Folder::new().with("b.tscp", HELPER));
    editor.write("a.tscp", CALLER);
    assert_eq!(editor.problems(), ["a.tscp:2:helper E0201"]);
    editor.write("b.tscp", "[FUNCTION helper]\ncaller();");
    editor.write("a.tscp", &format!("[RESOURCES]\nB.tscp\n{CALLER}"));
    assert_eq!(editor.problems(), NONE);
    editor.close("a.tscp");
    assert_eq!(editor.problems(), ["b.tscp:2:caller E0201"]);
}

#[test]
fn shards_and_programs_in_one_folder_are_kept_apart() {
    let folder = Folder::new().with("one/scripts/b.tscp", HELPER).with("two/scripts/b.tscp", HELPER);
    let mut editor = Editor::in_folder(folder.with("x.tscp", "[FUNCTION main]").with("y.tscp", "[FUNCTION main]"));
    editor.write("one/scripts/a.tscp", CALLER);
    editor.write("two/scripts/a.tscp", CALLER);
    editor.open_saved("x.tscp");
    editor.open_saved("y.tscp");
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn text_that_is_no_file_stands_alone() {
    let mut editor = shard();
    editor.write("untitled:Untitled-1", "[FUNCTION receipt]\nreceit();");
    editor.write("git:/scripts/shop.tscp?HEAD", "[EVENTS e_captain]");
    editor.write("file:///c%3A/No%20such/a.tscp", "[FUNCTION f]\nnothing();");
    assert_eq!(
        editor.problems(),
        ["file:///c%3A/No%20such/a.tscp:2:nothing E0201", "untitled:Untitled-1:2:receit E0201"]
    );
}

#[test]
fn folders_come_and_go() {
    let mut editor = Editor::without_folder(Folder::new().with("b.tscp", HELPER));
    editor.write("a.tscp", CALLER);
    let folders = json!([{ "uri": editor.uri(""), "name": "" }]);
    editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": folders, "removed": [] } }));
    assert_eq!(editor.problems(), NONE);
    editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [], "removed": folders } }));
    assert_eq!(editor.problems().len(), 1);
}

#[test]
fn the_editor_is_asked_to_watch_the_disk() {
    let capabilities = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut editor = Editor::able_to(Folder::new().with("torus.toml", "").with("scripts/a.tscp", CALLER), capabilities);
    assert_eq!(editor.problems(), ["scripts/a.tscp:2:helper E0201"]);
    assert_eq!(editor.told[0]["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    editor.send(json!({ "jsonrpc": "2.0", "id": editor.told[0]["id"], "result": null }).to_string());
    fs::remove_file(editor.folder.path("scripts/a.tscp")).unwrap();
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": editor.uri("scripts/a.tscp"), "type": 3 }] }),
    );
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn files_on_the_disk_may_be_in_any_encoding() {
    let script = "/* Привет */ [DEFNAME]\r\n/* я */ цена = 1;\r\n";
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{FEFF}{script}").encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let cyrillic: Vec<u8> = encoding_rs::WINDOWS_1251.encode(script).0.into();
    for (saved, settings, flags) in [
        (format!("\u{FEFF}{script}").into_bytes(), "", ""),
        (utf16(u16::to_le_bytes), "", ""),
        (utf16(u16::to_be_bytes), "", ""),
        (cyrillic.clone(), "\u{FEFF}script_encoding = \"cp1251\"", "--encoding shift_jis"),
        (cyrillic, "", "--encoding windows-1251"),
    ] {
        let mut editor =
            Editor::launch(Folder::new().with("torus.toml", settings).with("scripts/b.tscp", saved), flags);
        editor.initialise(json!({ "capabilities": {} }));
        let params = editor.write("scripts/a.tscp", "[FUNCTION f]\nreturn ‸ЦЕНА;");
        let range = json!({ "start": { "line": 1, "character": 8 }, "end": { "line": 1, "character": 12 } });
        assert_eq!(editor.request("textDocument/definition", params)[0]["range"], range);
        assert_eq!((editor.problems().len(), editor.messages().len()), (0, 0));
    }
}

#[test]
fn a_mistake_in_the_settings_is_told_once() {
    let mut editor = Editor::in_folder(shard_folder().with("torus.toml", "script_encoding = \"klingon\""));
    editor.settle();
    editor.open_saved("scripts/shop.tscp");
    assert_eq!(editor.messages().matches("`klingon` is not a known encoding").count(), 1);
    assert_eq!(editor.problems(), NONE);
}

#[cfg(unix)]
#[test]
fn a_file_that_is_opened_through_a_link_is_the_same_file() {
    let folder = Folder::new().with("torus.toml", "").with("scripts/a.tscp", CALLER).with("lib/b.tscp", "");
    std::os::unix::fs::symlink(folder.path("lib"), folder.path("scripts/lib")).unwrap();
    std::os::unix::fs::symlink(folder.path("gone"), folder.path("scripts/dangling.tscp")).unwrap();
    let mut editor = Editor::in_folder(folder);
    editor.write("lib/b.tscp", "[FUNCTION helper]\nnothing();");
    assert_eq!(editor.problems(), ["lib/b.tscp:2:nothing E0201"]);
}
