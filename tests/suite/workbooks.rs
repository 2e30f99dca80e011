//! Specification workbooks as people type them, and the Define-XML that they give.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use trialgraph::{Converter, ProjectionFormat, Target};

use crate::support::{DEFINE, Desk, Input, Open, cases, select};

/// Each sheet's name, and its rows with `|` between the cells.
pub(crate) const SHEETS: [(&str, &str); 10] = [
    (
        "Define",
        "Attribute|Value\nStudyName|AUR-201\nStandardName|ADaMIG\nStandardVersion|1.3",
    ),
    (
        "Datasets",
        "Dataset|Label|Class|Structure|Key Variables|Repeating\nADVS|Vital Signs|BASIC DATA STRUCTURE|One per test|USUBJID, PARAMCD|Yes",
    ),
    (
        "Variables",
        "Order|Dataset|Variable|Label|Data Type|Length|Mandatory|Codelist|Origin|Pages|Method|Owner\n\
         2|ADVS|PARAMCD|Test|text|8|Yes|PARAMCD|Collected|3 5-6||Ann\n\
         1|ADVS|USUBJID|Subject|text|16|Yes||Assigned\n\
         3|ADVS|AVAL|Value|integer|8|No||Derived||AVAL",
    ),
    (
        "ValueLevel",
        "Order|Dataset|Variable|Where Clause|Data Type|Mandatory|Length\n1|ADVS|AVAL|PARAMCD IN (SYSBP, \"1\") and AVAL GT 0|integer|No|3",
    ),
    (
        "Codelists",
        "ID|Name|Data Type|Order|Term|Decoded Value\nPARAMCD|Test|text|1|SYSBP|Systolic\nPARAMCD|Test|text|2|1|Other",
    ),
    (
        "Methods",
        "ID|Name|Type|Description|Document|Pages\nAVAL|Mean|Computation|The mean of three|SAP|12",
    ),
    (
        "Documents",
        "ID|Title|Href\nblankcrf|CRF|acrf.pdf\nSAP|Plan|sap.pdf",
    ),
    ("Analysis Displays", "ID|Title\nT1|Pressure"),
    (
        "Analysis Results",
        "Display|ID|Description|Variables|Reason|Purpose|Selection Criteria|Documentation|Documentation Refs|Programming Code|Programming Document\n\
         T1|R1|Mean|ADVS.AVAL|SPECIFIED IN SAP|PRIMARY OUTCOME MEASURE|ADVS[PARAMCD EQ SYSBP]|See the plan|SAP(4)|proc means;|SAP",
    ),
    ("Listing", "USUBJID|AVAL\nSECRET|120"),
];

type Rows = Vec<Vec<String>>;

/// `write` gets each sheet's name and rows.
pub(crate) fn workbook(mut write: impl FnMut(&mut Worksheet, &str, Rows)) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, text) in SHEETS {
        let width = text.lines().next().unwrap().split('|').count();
        let cells = |line: &str| {
            line.split('|')
                .chain([""; 20])
                .take(width)
                .map(str::to_owned)
                .collect()
        };
        write(
            book.add_worksheet().set_name(name).unwrap(),
            name,
            text.lines().map(cells).collect(),
        );
    }
    book.save_to_buffer().unwrap()
}

fn plainly(sheet: &mut Worksheet, _: &str, rows: Rows) {
    sheet.write_row_matrix(0, 0, rows).unwrap();
}

/// The plain workbook with one cell changed.
fn with_cell(wanted: &str, change: impl Fn(&mut Worksheet)) -> Vec<u8> {
    workbook(|sheet, name, rows| {
        plainly(sheet, name, rows);
        if name == wanted {
            change(sheet);
        }
    })
}

fn read(bytes: &[u8]) -> trialgraph::Result<Input> {
    Converter::new().with_name("s").open_bytes("s.xlsx", bytes)
}

fn projected(study: &Input, target: Target, format: ProjectionFormat) -> Vec<u8> {
    study.project(target, format).files.remove(0).1
}

#[test]
fn a_workbook_is_the_define_xml_that_its_cells_say() {
    let study = read(&workbook(plainly)).unwrap();
    assert!(study.validate().unwrap().conforms());
    assert_eq!(
        select(
            &study,
            "SELECT ?owner { ?rest <urn:trialgraph:xmlns:column#Owner> ?owner }"
        ),
        ["Ann"]
    );
    assert!(
        study
            .project(Target::Define, ProjectionFormat::Xml)
            .account
            .iter()
            .all(|line| !line.contains("rejects"))
    );
    let xml = String::from_utf8(projected(&study, Target::Define, ProjectionFormat::Xml)).unwrap();
    let xml = String::from_iter(xml.lines().map(str::trim));
    for expected in [
        r#"<ItemRef ItemOID="IT.ADVS.USUBJID" Mandatory="Yes" OrderNumber="1" KeySequence="1"/><ItemRef ItemOID="IT.ADVS.PARAMCD""#,
        r#"<def:DocumentRef leafID="LF.blankcrf"><def:PDFPageRef Type="PhysicalRef" PageRefs="3"/><def:PDFPageRef Type="PhysicalRef" FirstPage="5" LastPage="6"/>"#,
        r#"Comparator="IN" SoftHard="Soft"><CheckValue>SYSBP</CheckValue><CheckValue>1</CheckValue></RangeCheck><RangeCheck def:ItemOID="IT.ADVS.AVAL" Comparator="GT""#,
        r#"<def:ValueListRef ValueListOID="VL.ADVS.AVAL"/>"#,
        r#"<def:WhereClauseRef WhereClauseOID="WC.ADVS.PARAMCD.EQ.SYSBP"/><arm:AnalysisVariable ItemOID="IT.ADVS.AVAL"/>"#,
        r#"<arm:Code>proc means;</arm:Code><def:DocumentRef leafID="LF.SAP"/></arm:ProgrammingCode>"#,
    ] {
        assert!(xml.contains(expected), "{expected}\n{xml}");
    }
    let again = read(&projected(&study, Target::Workbook, ProjectionFormat::Xlsx)).unwrap();
    let changes = Vec::from_iter(
        study
            .diff(&again)
            .unwrap()
            .iter()
            .map(|change| change.attribute.clone().unwrap_or_default()),
    );
    // Define-XML 2.1 requires the study's other two names, and gives each dataset its standard.
    assert_eq!(
        changes,
        [
            "defineVersion",
            "protocolName",
            "studyDescription",
            "standard"
        ]
    );
}

#[test]
fn a_workbook_that_was_typed_in_another_way_is_the_same_study() {
    let clean = read(&workbook(plainly)).unwrap();
    for seed in 0..cases(25) {
        let mut random = fastrand::Rng::with_seed(seed.into());
        let bytes = workbook(|sheet, _, rows| {
            let mut columns = Vec::from_iter(1..=rows[0].len() as u16);
            random.shuffle(&mut columns);
            sheet
                .merge_range(0, 0, 0, 3, "Dataset specification", &Format::new())
                .unwrap();
            let mut numbers = vec![2];
            (1..rows.len()).for_each(|index| numbers.push(numbers[index - 1] + random.u32(1..3)));
            for (index, row) in rows.iter().enumerate() {
                for (place, text) in row.iter().enumerate() {
                    let (number, column, heading) =
                        (numbers[index], columns[place], &rows[0][place]);
                    match (text.parse::<f64>(), random.u8(..4)) {
                        _ if index == 0 && heading != "Owner" => {
                            sheet.write(number, column, format!(" {} ", text.to_uppercase()))
                        }
                        _ if heading == "Dataset" && index > 1 => continue,
                        _ if heading == "Dataset" && rows.len() > 2 => sheet.merge_range(
                            number,
                            column,
                            numbers[rows.len() - 1],
                            column,
                            text,
                            &Format::new(),
                        ),
                        (Ok(value), 0 | 1) => sheet.write(number, column, value),
                        (_, 0) if text == "Yes" => sheet.write(number, column, true),
                        (_, 2) if !text.is_empty() => {
                            sheet.write(number, column, Formula::new("=Z99").set_result(text))
                        }
                        _ => sheet.write(number, column, format!("\u{a0}{text} ")),
                    }
                    .unwrap();
                }
            }
        });
        assert_eq!(
            clean.diff(&read(&bytes).unwrap()).unwrap(),
            [],
            "seed {seed}"
        );
    }
}

#[test]
fn a_fault_is_named_by_its_cell() {
    let text = |sheet, row, column, text: &str| {
        with_cell(sheet, |sheet| _ = sheet.write(row, column, text))
    };
    let report = read(&text("Variables", 3, 10, "AVL"))
        .unwrap()
        .validate_with(&crate::define_rules::validator())
        .unwrap();
    assert_eq!(
        (
            report.findings()[0].path.as_deref(),
            report.findings()[0].line
        ),
        (Some("Variables!K4"), Some(4))
    );
    for (bytes, cell) in [
        (text("Variables", 2, 1, "ADVX"), "Variables!B3"),
        (text("Variables", 0, 5, "Lenght"), "Variables!F1"),
        (text("ValueLevel", 1, 3, "all tests"), "ValueLevel!D2"),
        (text("Datasets", 1, 4, "USUBJID, PARAM"), "Datasets!E2"),
        (text("Codelists", 2, 2, "integer"), "Codelists!C3"),
        (text("Codelists", 2, 0, "ParamCD"), "Codelists!A3"),
        (text("Variables", 2, 2, " "), "Variables!C3"),
        (text("Define", 1, 0, " "), "Define!A2"),
        (text("Define", 1, 0, "StudyNaem"), "Define!A2"),
        (text("Define", 3, 0, "study name"), "Define!A4"),
        (text("Variables", 0, 11, "length"), "Variables!L1"),
        (text("Variables", 0, 11, "USUBJID"), "Variables!L1"),
        (
            with_cell("Variables", |sheet| {
                _ = sheet.write(1, 5, Formula::new("=1/0").set_result("#DIV/0!"))
            }),
            "Variables!F2",
        ),
    ] {
        let said =
            read(&bytes).map_or_else(|error| error.to_string(), |study| study.notes().concat());
        assert!(said.contains(cell), "{cell}: {said}");
    }
}

#[test]
fn a_join_comment_goes_to_a_where_clause_that_has_its_own_sheet() {
    let mut book = Workbook::new();
    let sheets = [
        ("Study", "Attribute|Value\nStudyName|S"),
        ("Datasets", "Dataset|Label\nVS|Vital Signs"),
        ("Variables", "Dataset|Variable\nVS|VSTESTCD\nVS|VSORRES"),
        (
            "ValueLevel",
            "Dataset|Variable|Where Clause|Join Comment\nVS|VSORRES|W1|C1\nVS|VSORRES||C1",
        ),
        (
            "WhereClauses",
            "ID|Dataset|Variable|Comparator|Value\nW1|VS|VSTESTCD|EQ|SYSBP",
        ),
        ("Comments", "ID|Description\nC1|Joined on USUBJID"),
    ];
    for (name, text) in sheets {
        let rows = text.lines().map(|line| line.split('|'));
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet.write_row_matrix(0, 0, rows).unwrap();
    }
    let study = read(&book.save_to_buffer().unwrap()).unwrap();
    let xml = String::from_utf8(projected(&study, Target::Define, ProjectionFormat::Xml)).unwrap();
    assert!(
        xml.contains(r#"<def:WhereClauseDef OID="WC.W1" def:CommentOID="COM.C1">"#),
        "{xml}"
    );
    assert!(
        study
            .notes()
            .concat()
            .contains("ValueLevel!B3: the row's Join Comment")
    );
}

#[test]
fn an_extra_column_is_compared_and_accounted_for() {
    let study = read(&workbook(plainly)).unwrap();
    let other = read(&with_cell("Variables", |sheet| {
        _ = sheet.write(1, 11, "Bo")
    }))
    .unwrap();
    let changes = study.diff(&other).unwrap();
    assert_eq!(
        Vec::from_iter(changes.iter().map(|change| change.attribute.as_deref())),
        [Some("Owner")]
    );
    let leaves_it = |target, format| {
        study
            .project(target, format)
            .account
            .iter()
            .any(|line| line.contains("left 1 Item.Owner"))
    };
    assert!(
        leaves_it(Target::Define, ProjectionFormat::Xml)
            && !leaves_it(Target::Workbook, ProjectionFormat::Xlsx)
    );
}

#[test]
fn a_number_keeps_the_zeros_that_its_cell_shows() {
    let bytes = with_cell("Codelists", |sheet| {
        _ = sheet.write_with_format(2, 4, 1, &Format::new().set_num_format("000"))
    });
    assert_eq!(
        select(
            &read(&bytes).unwrap(),
            "SELECT ?term { [] odm:codedValue ?term } ORDER BY ?term"
        ),
        ["001", "SYSBP"]
    );
}

#[test]
fn other_sheets_are_never_stored_and_other_workbooks_are_refused() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("folder")).unwrap();
    desk.write(
        "folder/spec.xlsx",
        with_cell("Variables", |sheet| _ = sheet.write(3, 10, "AVL")),
    );
    desk.run(&["validate", "folder", "-o", "folder/report.xlsx"]);
    let ran = desk.run(&["load", "folder"]);
    assert!(
        ran.status == 0 && ran.err.contains("\"Listing\""),
        "{ran:?}"
    );
    assert!(
        desk.snapshot(".trialgraph")
            .iter()
            .all(|(_, bytes)| !String::from_utf8_lossy(bytes).contains("SECRET"))
    );
    assert!(desk.run(&["validate"]).out.contains("at Variables!K4"));
    desk.refuses(
        &["convert", "folder/report.xlsx"],
        &[
            "Define or Study, Datasets, Variables",
            "\"Summary\", \"Findings\"",
        ],
    );
}

#[test]
fn a_small_workbook_cannot_ask_for_endless_memory() {
    let long = "x".repeat(32_000);
    let shared = with_cell("Methods", |sheet| {
        _ = sheet.write_column(2, 3, vec![long.as_str(); 9000])
    });
    assert!(
        read(&shared)
            .unwrap_err()
            .to_string()
            .contains("limit of 256 MiB")
    );
    let far = with_cell("Methods", |sheet| _ = sheet.write(1_048_575, 16_383, "x"));
    assert!(
        read(&far)
            .unwrap_err()
            .to_string()
            .contains("Methods!A1048576 is empty")
    );
}

#[test]
fn xml_comes_back_from_turtle_and_from_the_store_with_its_edits() {
    let desk = Desk::new();
    desk.write("define.xml", DEFINE);
    desk.ok(&["load", "define.xml"]);
    desk.write(
        "edited.ttl",
        desk.ok(&["export"]).replace("\"BRTHDTC\"", "\"BIRTH\""),
    );
    let xml = desk.ok(&["export", "--format", "xml"]);
    assert!(xml.contains(
        r#"<o:ItemGroupDef OID="IG.VS" Name="VS" Repeating="Yes" v:Owner="Biometrics">"#
    ));
    assert_eq!(
        desk.ok(&["convert", "edited.ttl", "--format", "xml"]),
        xml.replace("Name=\"BRTHDTC\"", "Name=\"BIRTH\"")
    );
}
