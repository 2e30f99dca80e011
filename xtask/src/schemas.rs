//! The content models of ODM and Define-XML.

use std::path::Path;

use anyhow::Result;

use crate::Output;
use crate::xsd::Flattener;
use crate::xsd_files::{Components, Files};

const CREDIT: &str = "Written by `cargo xtask`. Names, counts and types from CDISC's XML schemas, and from the W3C's that they import.";
const ODM_1_3: &str = "http://www.cdisc.org/ns/odm/v1.3";
const ODM_2_0: &str = "http://www.cdisc.org/ns/odm/v2.0";
const WITH_ANALYSIS_RESULTS: &str = "define-xml/cdisc-arm-1.0/arm1-0-0.xsd";

/// Each schema's name, its first file, and the namespace of its root.
const SCHEMAS: [(&str, &str, &str); 4] = [
    ("define-2.0", WITH_ANALYSIS_RESULTS, ODM_1_3),
    ("define-2.1", WITH_ANALYSIS_RESULTS, ODM_1_3),
    ("odm-1.3.2", "odm-1.3.2/ODM1-3-2.xsd", ODM_1_3),
    ("odm-2.0", "odm-2.0/ODM.xsd", ODM_2_0),
];

const PREFIXES: [(&str, &str); 7] = [
    ("arm", "http://www.cdisc.org/ns/arm/v1.0"),
    ("def", "http://www.cdisc.org/ns/def/v2.0"),
    ("def", "http://www.cdisc.org/ns/def/v2.1"),
    ("ds", "http://www.w3.org/2000/09/xmldsig#"),
    ("xhtml", "http://www.w3.org/1999/xhtml"),
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("xml", roxmltree::NS_XML_URI),
];

/// `folder` holds `define-xml`, `odm-1.3.2` and `odm-2.0`.
pub(crate) fn import(folder: &Path) -> Result<Vec<Output>> {
    let import = |(name, first_file, namespace): (&str, &str, &str)| {
        // Analysis Results Metadata extends both versions of Define-XML alike, and its files name 2.1.
        let adapt = |text: String| match name {
            "define-2.0" => text
                .replace("cdisc-define-2.1", "cdisc-define-2.0")
                .replace("/def/v2.1", "/def/v2.0"),
            _ => text,
        };
        let mut files = Files::default();
        files.add(&folder.join(first_file), &adapt)?;
        let documents = files.parse()?;
        let prefixes = [&[("", namespace)], &PREFIXES[..]].concat();
        let components = Components::new(&documents);
        let table = Flattener::run(&components, &prefixes, (namespace, "ODM"), CREDIT)?;
        Ok((format!("schemas/{name}.json"), table))
    };
    SCHEMAS.into_iter().map(import).collect()
}
