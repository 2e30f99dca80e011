//! What a store keeps only to save time must change no answer.

use crate::support::{DATASETS, DEFINE, Desk, PROTOCOL, project};

#[test]
fn a_damaged_or_missing_derived_file_costs_only_time() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, DATASETS]);
    let answers = || {
        [
            &["query", "where-used", "--param", "code=C25298"][..],
            &["map", "C25298"],
        ]
        .map(|command| desk.ok(command))
    };
    let (expected, summaries) = (answers(), desk.snapshot(".trialgraph/columns"));
    let [(first, bytes), (second, _)] = &summaries[..] else {
        panic!("{summaries:?}")
    };
    let place = memchr::memmem::find(bytes, b"C25298").unwrap();
    std::fs::write(first, [&bytes[..place], b"X", &bytes[place + 1..]].concat()).unwrap();
    std::fs::write(second, bytes).unwrap();
    assert_eq!(answers(), expected);
    std::fs::remove_dir_all(desk.path(".trialgraph/columns")).unwrap();
    assert_eq!(answers(), expected);
    assert!(desk.snapshot(".trialgraph/columns") == summaries);
    // An earlier version kept the studies' words in another folder.
    std::fs::create_dir(desk.path(".trialgraph/summaries")).unwrap();
    desk.write(".trialgraph/summaries/earlier", "Aurelixin");
    desk.ok(&["remove", "AUR-201-v", "AUR-201-MDV"]);
    assert!(!desk.path(".trialgraph/summaries").exists());
    assert!(desk.snapshot(".trialgraph/columns").is_empty());
}

#[test]
fn a_load_passes_over_only_what_it_would_store_again() {
    let desk = Desk::new();
    let protocol = std::fs::read_to_string(PROTOCOL).unwrap();
    // Reading this file gives a note, which tells that it was read.
    desk.write(
        "a.xml",
        std::fs::read(project("tests/data/casebook.xml")).unwrap(),
    );
    desk.write("b.json", &protocol);
    desk.write("c.xml", DEFINE);
    let load = |more: &[&str]| {
        let ran = desk.run(&[&["load", "a.xml", "b.json"], more].concat());
        let verbs =
            Vec::from_iter(ran.out.lines().filter_map(|line| line.split(' ').next())).join(" ");
        (verbs, ran.err.contains("note: a.xml"))
    };
    assert_eq!(load(&[]), ("Loaded Loaded".into(), true));
    assert_eq!(
        load(&["c.xml"]),
        ("Unchanged Unchanged Loaded".into(), false)
    );
    assert_eq!(
        load(&["--checks", "structure"]),
        ("Unchanged Unchanged".into(), true)
    );
    desk.write("b.json", protocol.replace("Week 4", "Week 5"));
    assert_eq!(
        load(&["--checks", "structure", "--replace"]),
        ("Unchanged Replaced".into(), false)
    );
    std::fs::remove_dir_all(desk.path(".trialgraph/files")).unwrap();
    assert_eq!(
        load(&["c.xml", "--checks", "structure"]),
        ("Replaced Replaced Replaced".into(), true)
    );
    desk.write("0.json", &protocol);
    let ran = desk.run(&[
        "load",
        "0.json",
        "b.json",
        "--checks",
        "structure",
        "--replace",
    ]);
    assert!(ran.status == 2, "{ran:?}");
    assert!(ran.err.contains("but other content"), "{ran:?}");
    assert_eq!(
        ran.out.contains("from b.json"),
        desk.ok(&["query", "schedule"]).contains("Week 5")
    );
}
