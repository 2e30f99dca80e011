//! The commands that the README and the manual show.

use crate::support::{Desk, project};

/// Splits a line as a shell would, for the single quotes that the manual uses.
fn words(line: &str) -> Vec<&str> {
    line.split('\'')
        .enumerate()
        .flat_map(|(index, part)| {
            if index % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        })
        .collect()
}

#[test]
fn the_examples_in_the_manual_run() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("examples")).unwrap();
    for file in ["examples/protocol.json", "examples/datasets.yaml"] {
        std::fs::copy(project(file), desk.path(file)).unwrap();
    }
    let protocol = std::fs::read_to_string(project("examples/protocol.json")).unwrap();
    let broken = protocol.replace(
        r#""encounterId": "Encounter_2""#,
        r#""encounterId": "Encounter_9""#,
    );
    desk.write("draft.json", broken);
    let pages = std::fs::read_dir(project("docs"))
        .unwrap()
        .flatten()
        .map(|entry| entry.path());
    let mut ran = 0;
    for page in [project("README.md")]
        .into_iter()
        .chain(pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")))
    {
        for block in std::fs::read_to_string(&page)
            .unwrap()
            .split("```")
            .skip(1)
            .step_by(2)
        {
            if let Some(query) = block.strip_prefix("sparql\n") {
                assert!(
                    desk.ok(&["query", query, "--format", "csv"])
                        .lines()
                        .count()
                        > 1,
                    "{query}"
                );
            }
            // A `console` block shows commands after `$`, each with lines that its output has.
            for example in block
                .strip_prefix("console")
                .unwrap_or_default()
                .split("\n$ trialgraph ")
                .skip(1)
            {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let outcome = desk.run(&words(command));
                assert_eq!(
                    outcome.status,
                    i32::from(command.contains("draft.json")),
                    "{command}: {outcome:?}"
                );
                let out = outcome.out;
                assert!(
                    shown
                        .lines()
                        .filter(|line| *line != "…")
                        .all(|line| out.contains(line)),
                    "{page:?}: {command} gave\n{out}"
                );
                ran += 1;
            }
        }
    }
    assert!(ran >= 10);
}
