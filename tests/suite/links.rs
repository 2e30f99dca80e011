//! The graph `tg:links`: what is sure, what is weak, and that it follows the studies.

use trialgraph::{Converter, Mappings, Query, oxigraph};

use crate::casebook::CASEBOOK;
use crate::define_rules::VALID;
use crate::edits::edited;
use crate::queries::{ask, examples};
use crate::support::{
    DATASETS, Desk, Input, Open, PROTOCOL, convert, convert_text, corpus, dataset, read_json,
    read_yaml, rows,
};

const VISITS: &str =
    "SELECT ?visit { ?o a odm:NominalOccurrence; tg:occursAt/rdfs:label ?visit } ORDER BY ?visit";

fn select(studies: &[&Input], query: &str) -> Vec<String> {
    rows(&dataset(studies), &Query::parse(query).unwrap())
}

fn named(name: &str, text: &str) -> Input {
    Converter::new()
        .with_name(name)
        .open_bytes(name, text.as_bytes())
        .unwrap()
}

/// Each link of a relation, as its target's label, its evidence, and whether it has the direct property.
fn links(studies: &[&Input], relation: &str) -> Vec<String> {
    let query = format!(
        "SELECT ?label ?evidence ?direct {{ ?link tg:relation {relation}; tg:from ?from; tg:to ?to; tg:evidence ?evidence . ?to rdfs:label ?label
        BIND (EXISTS {{ ?from {relation} ?to }} AS ?direct) FILTER (?direct != EXISTS {{ ?link tg:weak true }}) }} ORDER BY ?label ?evidence"
    );
    select(studies, &query)
}

#[test]
fn a_link_that_rests_on_a_name_alone_has_no_direct_property() {
    let [protocol, datasets] = examples();
    assert_eq!(
        links(&[&protocol, &datasets], "tg:implements"),
        ["AUR-201-v2-usdm-4|shared study name|true"]
    );
    assert_eq!(
        links(&[&protocol, &convert_text(CASEBOOK)], "tg:occursAt"),
        ["Screening|event id|true", "Week 4|visit name only|false"]
    );
    let elsewhere = "IG.VS.name = XX | IG.VS.domain = XX | IT.VS.VSTESTCD.codeList = null | IG.VS.slices = [] | IT.DM.SEX.name = GENDER";
    let mut found = links(
        &[
            &protocol,
            &convert(&edited(&read_yaml(DATASETS), elsewhere)),
        ],
        "tg:records",
    );
    found.dedup();
    assert_eq!(
        found,
        [
            "SEX|shared NCIt concept|true",
            "VSORRES|variable name only|false",
            "VSORRESU|variable name only|false"
        ]
    );
}

#[test]
fn a_dataset_that_lists_other_tests_does_not_record_the_concept() {
    let [protocol, _] = examples();
    let evidence = |tests: &str| {
        let datasets = convert(&edited(
            &read_yaml(DATASETS),
            &format!("CL.VSTESTCD.codeListItems = [{{codedValue: {tests}}}]"),
        ));
        ask(
            &[&protocol, &datasets],
            "trace concept=Weight visit=Screening variable=VSORRES",
            "evidence sure",
        )
    };
    assert_eq!(evidence("WEIGHT"), ["CDISC's specialization|yes"]);
    assert_eq!(evidence("HEIGHT"), ["variable name only|no"]);
}

#[test]
fn two_protocols_of_one_name_make_every_link_weak_until_one_is_chosen() {
    let [protocol, datasets] = examples();
    let other = named("amended", &read_json(PROTOCOL).to_string());
    let all = [&protocol, &other, &datasets];
    assert_eq!(select(&all, VISITS), [""; 0]);
    assert_eq!(
        ask(&all, "trace concept=Sex", "study sure"),
        ["AUR-201-v2-usdm-4|no", "amended|no"]
    );
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, DATASETS]);
    desk.ok(&["load", other.path.to_str().unwrap(), "--name", "amended"]);
    let paired = |query| {
        desk.ok(&[
            "query",
            query,
            "--pair",
            "amen=AUR-201-M",
            "--format",
            "csv",
        ])
    };
    assert_eq!(
        paired("SELECT ?to { [] tg:implements/rdfs:label ?to }"),
        "to\r\namended\r\n"
    );
    assert_eq!(paired(VISITS), "visit\r\nDay 1\r\nWeek 12\r\n");
}

#[test]
fn the_store_remembers_a_pair_and_its_links_follow_load_and_remove() {
    let desk = Desk::new();
    let renamed = std::fs::read_to_string(DATASETS)
        .unwrap()
        .replace("AUR-201", "Legacy");
    desk.write("d.yaml", &renamed);
    let visits = |more: &[&str]| {
        desk.ok(&[&["query", VISITS, "--format", "tsv"], more].concat())
            .lines()
            .count()
            - 1
    };
    assert_eq!(visits(&[PROTOCOL, "d.yaml"]), 0);
    assert_eq!(visits(&[PROTOCOL, "d.yaml", "--pair", "AUR-201=Legacy"]), 2);
    assert!(
        desk.ok(&["convert", PROTOCOL, "d.yaml", "--pair", "AUR=Leg"])
            .contains("tg:occursAt")
    );
    desk.refuses(
        &[
            "query",
            "arms",
            PROTOCOL,
            "d.yaml",
            "--pair",
            "Legacy=AUR-201",
        ],
        &["no protocol", "Legacy"],
    );

    desk.ok(&["load", PROTOCOL, "d.yaml"]);
    assert_eq!(visits(&[]), 0);
    desk.ok(&["load", "--pair", "AUR-201=Legacy"]);
    desk.write("d.yaml", renamed + "\n# changed");
    desk.ok(&["load", "d.yaml", "--replace"]);
    std::fs::remove_file(desk.path(".trialgraph/manifest.json")).unwrap();
    desk.ok(&["verify", "--repair"]);
    assert_eq!(visits(&[]), 2);
    assert!(
        desk.ok(&["export", "--format", "trig"])
            .contains("tg:links {")
    );
    assert!(
        desk.run(&["remove", "AUR"])
            .err
            .contains("Removed the pair")
    );
    desk.ok(&["load", PROTOCOL]);
    assert_eq!(visits(&[]), 0);
    desk.ok(&["load", "--pair", "AUR-201=Legacy"]);
    assert_eq!(visits(&[]), 2);
    desk.ok(&["load", "--pair", "=Legacy"]);
    assert_eq!(visits(&[]), 0);
}

#[test]
fn lineage_follows_a_named_predecessor_within_a_file_and_into_its_study() {
    let from = |text: &str| {
        format!(
            "<def:Origin Type=\"Predecessor\"><Description><TranslatedText>{text}</TranslatedText></Description></def:Origin>"
        )
    };
    let dose = "Dose</TranslatedText></Description>";
    let analysis = VALID
        .replace(" Name=\"DM\"", " Name=\"ADSL\"")
        .replace(
            &format!("{dose}<def:Origin Type=\"Assigned\" Source=\"Sponsor\"/>"),
            &format!("{dose}{}", from("ADSL.BRTHDTC where ADSL.SEX = 'F'")),
        )
        .replace(
            "<def:Origin Type=\"Collected\" Source=\"Vendor\"/>",
            &from("DM.BRTHDTC"),
        );
    let [adam, sdtm, twin, foreign] = [
        ("adam", analysis),
        ("sdtm", VALID.into()),
        ("twin", VALID.into()),
        ("foreign", VALID.replace("Rowan", "Ash")),
    ]
    .map(|(name, text)| named(name, &text));
    let lineage = |studies: &[&Input]| {
        ask(
            studies,
            "lineage variable=ADAE.DOSE study=adam",
            "sourceStudy source origin from",
        )
    };
    let own = [
        "adam|IT.DOSE|Predecessor|ADSL.BRTHDTC where ADSL.SEX = 'F'",
        "adam|IT.BRTHDTC|Predecessor|DM.BRTHDTC",
    ];
    assert_eq!(lineage(&[&adam, &foreign]), own);
    assert_eq!(
        lineage(&[&adam, &sdtm]),
        [&own[..], &["sdtm|IT.BRTHDTC|Collected|"]].concat()
    );
    assert_eq!(lineage(&[&adam, &sdtm, &twin]), own);
}

#[test]
fn a_users_own_store_gets_the_links_of_the_studies_in_it() {
    let ([protocol, datasets], store) = (examples(), oxigraph::store::Store::new().unwrap());
    let count = |study: &Input| {
        study.load_into(&store, &Mappings::new()).unwrap();
        let property = oxigraph::model::NamedNodeRef::new_unchecked("urn:trialgraph:occursAt");
        store
            .quads_for_pattern(None, Some(property), None, None)
            .count()
    };
    let renamed = std::fs::read_to_string(DATASETS)
        .unwrap()
        .replace("AUR-201", "Other");
    assert_eq!(
        [&datasets, &protocol, &named(datasets.name(), &renamed)].map(count),
        [0, 2, 0]
    );
}

#[test]
fn a_study_is_named_by_a_start_of_its_name_or_by_its_identifier() {
    let desk = Desk::new();
    desk.ok(&["load", PROTOCOL, DATASETS]);
    desk.ok(&["load", PROTOCOL, "--name", "pivotal"]);
    let studies = |name| {
        desk.ok(&[
            "query",
            "SELECT ?s { [] tg:model ?m; rdfs:label ?s } ORDER BY ?s",
            "--format",
            "tsv",
            "--study",
            name,
        ])
        .lines()
        .count()
            - 1
    };
    assert_eq!(["piv", "aur-201-v", "AUR-201"].map(studies), [1, 1, 3]);
    desk.refuses(
        &["export", "AUR-2"],
        &["fits 2 studies", "AUR-201-MDV.1-odm2"],
    );
    desk.refuses(&["remove", "AUR-201"], &["fits 3 studies"]);
    desk.refuses(
        &["validate", "--study", "AUR-210-v"],
        &["no study", "did you mean \"AUR-201-v2-usdm-4\""],
    );
    assert!(desk.ok(&["diff", "piv", "AUR-201-v"]).is_empty());
}

#[test]
#[ignore = "needs the corpus"]
fn few_links_of_the_lzzt_pair_rest_on_a_name_alone() {
    let pair = ["usdm-4/lzzt-workbench.json", "dds/lzzt-workbench.json"].map(corpus);
    let evidence = select(
        &pair.each_ref(),
        "SELECT ?evidence { [] tg:relation tg:records; tg:evidence ?evidence }",
    );
    let weak = evidence
        .iter()
        .filter(|one| *one == "variable name only")
        .count();
    assert!(evidence.len() >= 352, "{weak} of {}", evidence.len());
    assert!(5 * weak <= evidence.len(), "{weak} of {}", evidence.len());
}
