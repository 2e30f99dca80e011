//! CDISC's conformance rules for the trial design datasets, run on our own output.
//!
//! Only the rules that some protocol can make our output break are here. `tests/peers/test_sdtm.py`
//! runs all of CDISC's rules as CDISC published them, and compares the results.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dataset::{DesignDataset, Record};
use crate::export::projections::account::Account;
use crate::terminology::{date_in, duration_parts, ncit};

const RESERVED_ARMS: [&str; 4] = [
    "Screen Failure",
    "Not Assigned",
    "Not Treated",
    "Unplanned Treatment",
];
/// ISO 21090's codes and words for a value that is missing.
const NULL_FLAVORS: &str = "NI|No information|INV|Invalid|OTH|Other|PINF|Positive infinity|NINF|Negative infinity|UNC|Unencoded|\
    DER|Derived|UNK|Unknown|ASKU|Asked but unknown|NAV|Temporarily unavailable|NASK|Not asked|TRC|Trace|MSK|Masked|QS|Sufficient Quantity";

enum Check {
    /// Each record for which the function gives true fails.
    Each(fn(Record<'_>) -> bool),
    /// The same, for the records of these parameters of TS.
    Parameter(&'static [&'static str], fn(Record<'_>) -> bool),
    /// Each value of one variable goes with only one value of the other. Empty values do not count.
    OneToOne(&'static str, &'static str),
    /// No two records agree in all these variables.
    Unique(&'static [&'static str]),
    /// The function is given the records, and says whether they fail as a whole.
    Whole(fn(&[Record<'_>]) -> bool),
}

use Check::{Each, OneToOne, Parameter, Unique, Whole};

/// Each rule's number after `CORE-`, its dataset, what is wrong, and the check.
#[rustfmt::skip]
const RULES: &[(u32, &str, &str, Check)] = &[
    (10, "TA", "TA.ARMCD is over SDTM's limit of 20 characters, and is not cut", Each(|row| row.length("ARMCD") > 20)),
    (27, "TE", "an element has neither an end rule nor a duration", Each(|row| row.get("TEENRL").is_empty())),
    (115, "TA", "ARM is a term that is reserved for subjects without an arm", Each(|row| RESERVED_ARMS.iter().any(|arm| arm.eq_ignore_ascii_case(row.get("ARM"))))),
    (132, "TE", "ETCD and ELEMENT are not one to one", OneToOne("ETCD", "ELEMENT")),
    (143, "TE", "TE.ETCD is over SDTM's limit of 8 characters, and is not cut", Each(|row| row.length("ETCD") > 8)),
    (144, "TA", "TAETORD repeats within an ARM", Unique(&["ARM", "TAETORD"])),
    (145, "TI", "IETESTCD repeats", Unique(&["IETESTCD", "TIVERS"])),
    (152, "TS", "TSVAL and TSVALCD are not one to one", OneToOne("TSVAL", "TSVALCD")),
    (294, "TS", "the age is not an ISO 8601 duration", Parameter(&["AGEMAX"], is_no_duration)),
    (318, "TA", "ARM and ARMCD are not one to one", OneToOne("ARM", "ARMCD")),
    (338, "TS", "the number of subjects is not a whole number", Parameter(&["ACTSUB"], is_no_count)),
    (339, "TS", "the country is not coded in ISO 3166-1 alpha-3", Parameter(&["FCNTRY"], |row| row.get("TSVCDREF") != COUNTRY_CODES)),
    (340, "TS", "the planned number of subjects is not a whole number", Parameter(&["PLANSUB"], is_no_count)),
    (371, "TA", "ARM is a reserved term", Each(|row| RESERVED_ARMS.contains(&row.get("ARM")))),
    (467, "TS", "the stop rule is empty", Parameter(&["STOPRULE"], is_empty)),
    (468, "TS", "an interventional study has no treatment", Parameter(&["TRT"], is_empty)),
    (469, "TS", "an interventional study has no model", Parameter(&["INTMODEL"], is_empty)),
    (470, "TS", "an interventional study has no type of intervention", Parameter(&["INTTYPE"], is_empty)),
    (483, "TS", "the pharmacologic class is not coded in MED-RT", Parameter(&["PCLAS"], |row| row.get("TSVCDREF") != "MED-RT")),
    (504, "TS", "the data cutoff is not a date", Parameter(&["DCUTDTC"], is_empty)),
    (505, "TS", "the start of the study is not a date", Parameter(&["SSTDTC"], is_empty)),
    (506, "TS", "the end of the study is not a date", Parameter(&["SENDTC"], is_empty)),
    (563, "TS", "the indicator of an adaptive design is neither Y nor N", Parameter(&["ADAPT"], is_empty)),
    (564, "TS", "the indication is not coded in SNOMED", Parameter(&["INDIC"], |row| row.get("TSVCDREF") != "SNOMED")),
    (580, "TE", "two elements have the same description and rules", Unique(&["ELEMENT", "TESTRL", "TEENRL"])),
    (587, "TS", "the number of arms is not a whole number", Parameter(&["NARMS"], is_no_count)),
    (728, "TS", "TSVAL and TSVALCD of a terminology are not one to one", OneToOne("TSVAL", "TSVALCD")),
    (730, "TS", "the age is not an ISO 8601 duration", Parameter(&["AGEMIN"], is_no_duration)),
    (731, "TS", "the length is not an ISO 8601 duration", Parameter(&["LENGTH"], is_no_duration)),
    (733, "TS", "there is no TRT, or a single TRT without RANDQT", Whole(|rows| of_parameter(rows, "TRT").count() <= 1)),
    (735, "TS", "the treatment is not coded in UNII", Parameter(&["TRT", "COMPTRT", "CURTRT"], |row| row.get("TSVCDREF") != "UNII")),
    (742, "TS", "a study of healthy subjects has no INDIC with TSVALNF NA", Whole(|rows| of_parameter(rows, "HLTSUBJI").any(|row| row.get("TSVAL") == "Y"))),
    (743, "TI", "IETEST and IETESTCD are not one to one", OneToOne("IETEST", "IETESTCD")),
    (761, "TS", "the version of CDISC's terminology is not a date", Each(|row| row.get("TSVCDREF") == "CDISC" && date_in(row.get("TSVCDVER")).is_none())),
    (785, "TI", "a criterion has a subcategory but no category", Each(|row| !row.get("IESCAT").is_empty() && row.get("IECAT").is_empty())),
    (787, "TS", "TSVAL is a null flavor", Each(|row| NULL_FLAVORS.split('|').any(|flavor| flavor.eq_ignore_ascii_case(row.get("TSVAL"))))),
    (1080, "TS", "TSVALCD is not a code of CDISC's terminology", Each(|row| row.get("TSVCDREF").starts_with("CDISC") && ncit::name(row.get("TSVALCD")).is_none())),
];

/// TSVCDREF for a country.
pub(super) const COUNTRY_CODES: &str = "ISO 3166-1 alpha-3";

fn is_empty(row: Record<'_>) -> bool {
    row.get("TSVAL").is_empty()
}

fn is_no_count(row: Record<'_>) -> bool {
    !row.get("TSVAL").parse::<u64>().is_ok_and(|count| count > 0)
}

fn is_no_duration(row: Record<'_>) -> bool {
    !is_empty(row) && duration_parts(row.get("TSVAL")).is_none()
}

fn of_parameter<'a>(rows: &[Record<'a>], parameter: &str) -> impl Iterator<Item = Record<'a>> {
    rows.iter()
        .copied()
        .filter(move |row| row.get("TSPARMCD") == parameter)
}

/// Gives the account a note for each rule that the dataset breaks.
pub(super) fn check(dataset: &DesignDataset, account: &mut Account) {
    let rows = Vec::from_iter(dataset.rows());
    for (number, _, fault, check) in RULES.iter().filter(|rule| rule.1 == dataset.name) {
        let note = format!("CORE-{number:06} fails: {fault}");
        let mut failing = rows.clone();
        match check {
            Each(fails) => failing.retain(|row| fails(*row)),
            Parameter(names, fails) => {
                failing.retain(|row| names.contains(&row.get("TSPARMCD")) && fails(*row))
            }
            Unique(names) => {
                let mut seen = FxHashSet::default();
                failing.retain(|row| {
                    !seen.insert(Vec::from_iter(names.iter().map(|name| row.get(name))))
                });
            }
            OneToOne(left, right) => {
                let (mut rights, mut lefts) = (FxHashMap::default(), FxHashMap::default());
                failing.retain(|row| {
                    let (left, right) = (row.get(left), row.get(right));
                    !left.is_empty()
                        && !right.is_empty()
                        && (*rights.entry(left).or_insert(right) != right)
                            | (*lefts.entry(right).or_insert(left) != left)
                });
            }
            Whole(fails) => {
                failing.clear();
                if fails(&rows) {
                    account.note(&note);
                }
            }
        }
        for row in failing {
            account.note_on(&note, &row.key());
        }
    }
}
