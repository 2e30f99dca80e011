//! The tests of CDISC's terminology by their short names, with NCIt's synonyms. The table is far quicker to
//! read than the code lists.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{cells, unpacked};

static TABLE: LazyLock<&str> =
    LazyLock::new(|| unpacked(include_bytes!("../../terminology/tests.tsv.gz")));

/// Each test's NCIt code, short name, domains between spaces, and synonyms between tabs.
pub(super) fn all() -> impl Iterator<Item = [&'static str; 4]> {
    TABLE
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(cells)
}

/// Each test's short name and domains by its NCIt code, and its code by a domain and its short name.
struct Index {
    by_code: FxHashMap<&'static str, [&'static str; 2]>,
    codes: FxHashMap<(&'static str, &'static str), &'static str>,
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let (mut by_code, mut codes) = (FxHashMap::default(), FxHashMap::default());
    for [code, short_name, own, _] in all() {
        by_code.insert(code, [short_name, own]);
        codes.extend(own.split(' ').map(|domain| ((domain, short_name), code)));
    }
    // CDISC retired BUN in favour of this test, and many studies still have it.
    codes.extend(
        codes
            .get(&("LB", "UREAN"))
            .map(|code| (("LB", "BUN"), *code)),
    );
    Index { by_code, codes }
});

/// The NCIt code of the test that a domain has under a short name, such as `GLUC` in `LB`.
pub(crate) fn code_of(domain: &str, short_name: &str) -> Option<&'static str> {
    let codes: &FxHashMap<(&str, &str), &'static str> = &INDEX.codes;
    codes.get(&(domain, short_name)).copied()
}

/// The table also has names that are no domain's, such as `GASTRO`.
pub(crate) fn domains_of(code: &str) -> impl Iterator<Item = &'static str> + use<> {
    let [_, domains] = INDEX.by_code.get(code).copied().unwrap_or_default();
    domains.split(' ').filter(|domain| domain.len() == 2)
}

pub(crate) fn short_name(code: &str) -> &'static str {
    INDEX
        .by_code
        .get(code)
        .map_or("", |[short_name, _]| short_name)
}
