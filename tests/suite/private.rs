//! Staff's contact details, Developer Notes and hidden columns leave only with `--keep-private`, or in a
//! study's own format.

use calamine::Reader;
use rust_xlsxwriter::Workbook;

use crate::endpoint::GraphStore;
use crate::support::{Desk, protocol_with};

const MARK: &str = "PRIVATE";

fn has_mark(text: &str) -> bool {
    text.contains(MARK) || text.contains("monitor@") || text.contains("monitor%40")
}

/// Hides a column of the layout, an extra column, and a column beside the study's attributes.
fn workbook() -> Vec<u8> {
    let mut book = Workbook::new();
    let sheets = [
        (
            "Define",
            "Attribute|Value|Budget|Dev Notes\nStudyName|KIT-8|PRIVATE 1|PRIVATE 4\nContact Email|PRIVATE@example.org||PRIVATE 5",
            &[2][..],
        ),
        (
            "Datasets",
            "Dataset|Label|Developer notes\nDM|Demographics|PRIVATE 2",
            &[],
        ),
        (
            "Variables",
            "Dataset|Variable|Label|Data Type|Cost|Owner\nDM|AGE|Years lived|integer|PRIVATE 3|Biometrics",
            &[2, 4],
        ),
    ];
    for (name, text, hidden) in sheets {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet
            .write_row_matrix(0, 0, text.lines().map(|line| line.split('|')))
            .unwrap();
        for column in hidden {
            sheet.set_column_hidden(*column).unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

/// A folder `in` with a file of each kind, each of which has faults in its private values too.
fn desk() -> Desk {
    let desk = crate::released::desk();
    std::fs::create_dir(desk.path("in")).unwrap();
    let faulty = desk
        .read("casebook.xml")
        .replace("<Email>", "<Phone PhoneType='PRIVATE'>1</Phone><Email>");
    desk.write(
        "in/casebook.xml",
        faulty.replace("UserType=\"Sponsor\"", "UserType=\"Boss\""),
    );
    desk.write("in/spec.xlsx", workbook());
    desk.write(
        "in/owner.yaml",
        "OID: M\nstudyName: KIT-2\nfileOID: F\nowner: {'@type': User, OID: PRIVATE-id, fullName: Data Manager, userName: [PRIVATE-1, PRIVATE-2], pager: PRIVATE-3}\n",
    );
    let person = serde_json::json!({"id": "P", "name": "Lead", "jobTitle": "Investigator", "instanceType": "AssignedPerson", "email": "PRIVATE@example.org"});
    desk.write(
        "in/protocol.json",
        protocol_with(|version| version["roles"][0]["assignedPersons"] = vec![person].into())
            .to_string(),
    );
    desk.write(
        "all.ttl",
        "@prefix sh: <http://www.w3.org/ns/shacl#> . <urn:S> sh:targetClass <https://cdisc.org/odm2/User>; \
         sh:sparql [sh:message 'has {?value}'; sh:select 'SELECT $this ?value { $this <https://cdisc.org/odm2/userName> ?value }'] .",
    );
    desk.ok(&["load", "in"]);
    desk
}

#[test]
fn no_output_has_a_private_value_unless_asked() {
    let desk = desk();
    desk.write(
        "all.rq",
        "SELECT * { GRAPH ?g { ?s ?p ?o } FILTER (?g != tg:vocabulary) }",
    );
    desk.write(
        "other.xml",
        desk.read("in/casebook.xml")
            .replace("PRIVATE@", "PRIVATE-2@"),
    );
    let mut commands = vec![
        "convert in/casebook.xml --format json".to_owned(),
        "convert in/spec.xlsx --format json".to_owned(),
        "export --base urn:moved:".to_owned(),
        "convert casebook.ttl".to_owned(),
        "diff in/casebook.xml other.xml".to_owned(),
    ];
    for (write, files) in [("convert", "in"), ("export", "")] {
        for options in [
            "",
            "--profile lean",
            "--mappings none",
            "--format jsonld",
            "--compact",
            "--format rdfxml",
        ] {
            commands.push(format!("{write} {files} {options}"));
        }
        commands.push(format!("query all.rq {files} --format tsv"));
        commands.push(format!("describe {files} --class odm:User"));
        for format in ["text", "json", "csv", "sarif", "turtle", "html"] {
            commands.push(format!(
                "validate {files} --all --shapes all.ttl --format {format}"
            ));
        }
    }
    for command in commands {
        let words = Vec::from_iter(command.split_whitespace());
        let (plain, whole) = (
            desk.run(&words),
            desk.run(&[&words[..], &["--keep-private"]].concat()),
        );
        assert!(
            plain.status < 2 && !has_mark(&plain.out) && !has_mark(&plain.err),
            "{command}: {plain:?}"
        );
        assert!(has_mark(&whole.out), "{command}: {whole:?}");
    }
    desk.ok(&["export", "--as", "property-graph", "-o", "out"]);
    for folder in ["out", ".trialgraph/columns"] {
        assert!(
            desk.snapshot(folder)
                .iter()
                .all(|(_, bytes)| !has_mark(&String::from_utf8_lossy(bytes))),
            "{folder}"
        );
    }
    let (server, turtle) = (GraphStore::start(404), desk.ok(&["export"]));
    desk.ok(&["push", &server.url]);
    assert!(!has_mark(&server.all()));
    desk.ok(&["push", &server.url, "--keep-private"]);
    assert!(has_mark(&server.all()));
    for kept in [
        "Site Monitor",
        "Data Manager",
        "Investigator",
        "Years lived",
        "Biometrics",
    ] {
        assert!(turtle.contains(kept), "{kept}");
    }
    // A study is checked whole either way.
    let verdict = |more: &[&str]| {
        desk.run(&[&["validate"], more].concat())
            .out
            .lines()
            .last()
            .unwrap()
            .to_owned()
    };
    assert_eq!(verdict(&[]), verdict(&["--keep-private"]));
}

#[test]
fn the_way_back_keeps_everything_and_a_hidden_column_stays_hidden() {
    let desk = desk();
    for (name, file, options, back) in [
        ("KIT-7", "in/casebook.xml", &[][..], "back.xml"),
        ("KIT-2", "in/owner.yaml", &[], "back.json"),
        ("AUR-201", "in/protocol.json", &[], "back.json"),
    ] {
        for start in [["convert", file], ["export", name]] {
            desk.ok(&[&start[..], options, &["-o", back]].concat());
            assert!(has_mark(&desk.read(back)));
            desk.ok(&["diff", file, back, "--keep-private"]);
        }
    }
    desk.ok(&["export", "KIT-8", "--as", "workbook", "-o", "back.xlsx"]);
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(desk.path("back.xlsx")).unwrap();
    assert_eq!(format!("{:?}", book.worksheets()).matches(MARK).count(), 6);
    assert!(!has_mark(&desk.ok(&["convert", "back.xlsx"])));
}

#[test]
fn an_export_without_private_values_is_a_whole_study() {
    let desk = crate::released::desk();
    desk.ok(&["convert", "casebook.xml", "-o", "public.ttl"]);
    let ran = desk.run(&["convert", "public.ttl", "--format", "xml"]);
    let user = "<User OID=\"User.1\" UserType=\"Sponsor\">\n      <FullName>Site Monitor</FullName>\n    </User>";
    assert!(ran.out.contains(user) && ran.err.is_empty(), "{ran:?}");
    let before_user = |xml: &str| xml.split("<User").next().unwrap().to_owned();
    assert_eq!(
        before_user(&ran.out),
        before_user(&desk.read("casebook.xml"))
    );
}

#[test]
fn no_page_has_a_private_value() {
    let desk = desk();
    let store = trialgraph::Store::open(desk.path(".trialgraph")).unwrap();
    let user = "https%3A%2F%2Fexample.org%2Fstudy%2FKIT-7-V1-odm2%2FUser%2FUser.1";
    let everything = "/sparql?query=SELECT+*+%7B%3Fs+%3Fp+%3Fo%7D";
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let get = |store: &trialgraph::Store, path: &str| {
        let server = trialgraph::Server::new(&trialgraph::Studies::stored(store).unwrap())
            .unwrap()
            .with_port(0)
            .listen()
            .unwrap();
        let mut body = agent
            .get(format!("http://{}{path}", server.address()))
            .call()
            .unwrap()
            .into_body();
        body.with_config().read_to_string().unwrap()
    };
    for path in [
        everything,
        "/studies/KIT-7-V1-odm2/findings",
        &format!("/node?iri={user}"),
        &format!("/node?iri={user}&format=turtle"),
    ] {
        assert!(!has_mark(&get(&store, path)), "{path}");
    }
    assert!(has_mark(&get(&store.with_private(), everything)));
}

#[test]
fn logins_and_the_contact_details_of_a_site_are_private_but_other_numbers_are_not() {
    let desk = Desk::new();
    desk.write(
        "site.xml",
        r#"<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:v="urn:v" FileOID="F">
        <Study OID="S"><MetaDataVersion OID="V" Name="V"/></Study>
        <AdminData>
          <User OID="u204817"><LoginName>u204817</LoginName><FullName>Site Monitor</FullName></User>
          <User OID="U.2"><LoginName>PRIVATE</LoginName><DisplayName>PRIVATE</DisplayName></User>
          <Location OID="L" Name="Site" v:PageRefs="1 2 3 4 5 10 100" v:LastContact="2024-05-06">
            <v:Contact><v:Details><v:Value>PRIVATE@example.org</v:Value></v:Details></v:Contact>
            <v:Phone Number="555 0204817"/><v:Tel>555 0204817</v:Tel>
          </Location>
        </AdminData></ODM>"#,
    );
    let turtle = desk.ok(&["convert", "site.xml"]);
    assert!(!has_mark(&turtle) && !turtle.contains("204817"), "{turtle}");
    for kept in ["Site Monitor", "1 2 3 4 5 10 100", "2024-05-06"] {
        assert!(turtle.contains(kept), "{kept}");
    }
    desk.ok(&["load", "site.xml"]);
    let ran = desk.run(&["query", "SELECT ?login { ?user odm:userName ?login }"]);
    assert!(ran.err.contains("--keep-private"), "{ran:?}");
}

#[test]
fn each_extra_column_that_version_0_4_stored_is_private_until_its_workbook_is_loaded_again() {
    let desk = crate::released::desk();
    let export =
        |more: &[&str]| desk.run(&[&["--store", "store", "export", "KIT-8"], more].concat());
    let before = export(&[]);
    assert!(
        !before.out.contains("column#") && before.err.contains("loaded again"),
        "{}",
        before.err
    );
    assert!(export(&["--keep-private"]).out.contains("column#"));
    desk.ok(&["--store", "store", "load", "spec.xlsx"]);
    assert!(!export(&[]).err.contains("loaded again"));
}
