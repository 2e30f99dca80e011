//! The outer elements ODM, Study and MetaDataVersion, and the check of the whole file against the schema.

use super::writer::{Writer, listed};
use crate::base::error::{Error, Result};
use crate::enrich::odm::items::single_uses;
use crate::export::projections::account::Account;
use crate::model::node::Node;
use crate::rdf::vocabulary::tg;
use crate::read::odm::{attributes, xml_tree};
use crate::syntax::tags::{DECLARATION, Tag};
use crate::xsd::XmlSchema;

const NAMESPACES: [(&str, &str); 3] = [
    ("xmlns", "http://www.cdisc.org/ns/odm/v1.3"),
    ("xmlns:def", "http://www.cdisc.org/ns/def/v2.1"),
    ("xmlns:xlink", "http://www.w3.org/1999/xlink"),
];
const ARM_NAMESPACE: &str = "http://www.cdisc.org/ns/arm/v1.0";
const STYLESHEET: &str = r#"<?xml-stylesheet type="text/xsl" href="define2-1.xsl"?>"#;
/// The time of writing would make the bytes differ from run to run.
const NO_TIME: &str = "1970-01-01T00:00:00";

/// The ODM element, or the reason why there is none.
pub(in crate::export::projections) fn root(
    document: Node<'_>,
    schema: &'static XmlSchema,
    account: &mut Account,
) -> Result<Tag, &'static str> {
    let mut versions = Vec::from_iter(document.ours(tg::ROOT));
    versions.retain(|version| version.is_a("MetaDataVersion"));
    let version = *versions
        .last()
        .ok_or("it is not a data definition with a MetaDataVersion")?;
    if versions.len() > 1 {
        account.note_on(
            "Define-XML has one MetaDataVersion, so only the last is written",
            &version.called(),
        );
    }
    let mut writer = Writer {
        account,
        schema,
        version,
        definitions: Vec::new(),
        waiting: Default::default(),
        single_uses: single_uses(document),
        list_of: Default::default(),
        leaves: Default::default(),
        leaf_ids: Default::default(),
        clause_oids: Default::default(),
        oids: Default::default(),
        taken: Default::default(),
        queued: Default::default(),
    };
    let mut root = writer.file(document);
    root.walk(&mut |tag| {
        let parent = tag.name;
        tag.children.sort_by_cached_key(|child| {
            schema
                .children_of(parent)
                .position(|name| name == child.name)
        });
    });
    // The texts in several languages are objects of their own in ODM2.
    for text in document
        .study_nodes()
        .filter(|node| node.is_a("TranslatedText") || node.is_a("Translation"))
    {
        account.carry(text).mark_read("language");
    }
    Ok(root)
}

/// The text of the file, with a note for each kind of thing that the schema rejects.
pub(in crate::export::projections) fn written(
    root: &mut Tag,
    schema: &XmlSchema,
    account: &mut Account,
) -> Result<String> {
    let is_forbidden = |c: char| matches!(c, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}');
    root.walk(&mut |tag| {
        let values = tag
            .attributes
            .iter_mut()
            .map(|(_, value)| value)
            .chain([&mut tag.text]);
        for value in values.filter(|value| value.contains(is_forbidden)) {
            *value = value.replace(is_forbidden, " ");
            account.note_on(
                "XML cannot hold control characters, so each is written as a space",
                value,
            );
        }
    });
    let mut xml = format!("{DECLARATION}\n{STYLESHEET}");
    root.write(&mut xml, 0);
    xml.push('\n');
    let tree = xml_tree(&xml).map_err(|error| {
        Error::input(format!(
            "gives XML that cannot be read: {}",
            error.diagnostic().message
        ))
    })?;
    let owners = Vec::from_iter(
        tree.descendants()
            .filter_map(|node| Some((node.range().start, node.attribute("OID")?))),
    );
    for fault in schema.check(tree.root_element(), &|_| false) {
        let message = &fault.diagnostic.message;
        match (&fault.misfit, message.split_once(" \"")) {
            (Some((what, value)), _) => {
                account.note_on(&format!("the schema rejects the {what}"), value)
            }
            (_, Some((start, rest))) => account.note_on(
                &format!("the schema rejects that {start}"),
                rest.split('"').next().unwrap_or(rest),
            ),
            _ => {
                let earlier =
                    &owners[..owners.partition_point(|(start, _)| *start <= fault.offset)];
                let owner = earlier.last().map(|(_, oid)| *oid);
                account.note_on(
                    &format!("the schema rejects that {message}"),
                    owner.unwrap_or_default(),
                );
            }
        }
    }
    drop(tree);
    Ok(xml)
}

/// The text of the file. `values` gets each of its values.
pub(in crate::export::projections) fn text(
    mut root: Tag,
    schema: &XmlSchema,
    values: &mut crate::export::projections::census::Written,
    account: &mut Account,
) -> Result<String> {
    let xml = written(&mut root, schema, account)?;
    root.walk(&mut |tag| {
        for (_, value) in &tag.attributes {
            values.add(value);
        }
        values.add(&tag.text);
    });
    Ok(xml)
}

impl<'a> Writer<'a, '_> {
    fn file(&mut self, document: Node<'a>) -> Tag {
        let (version, mut root) = (self.version, Tag::new("ODM"));
        let definitions = self.metadata_version();
        NAMESPACES
            .into_iter()
            .for_each(|(name, namespace)| root.set(name, Some(namespace)));
        root.set(
            "xmlns:arm",
            definitions
                .child("arm:AnalysisResultDisplays")
                .map(|_| ARM_NAMESPACE),
        );
        root.set("ODMVersion", Some("1.3.2"));
        self.attributes(&mut root, version, attributes::ODM);
        let mut root = self.with_rest(root, document);
        let studies = document.at("xml/Study").into_iter();
        self.account.carry_all(
            document
                .first("xml")
                .into_iter()
                .chain(studies.filter(|study| {
                    study
                        .first("OID")
                        .is_none_or(|oid| Some(oid.as_str()) == version.text("studyOID"))
                })),
        );
        let mut study = Tag::new("Study").with("OID", version.text("studyOID"));
        self.require(
            &mut study,
            "OID",
            definitions.get("OID").unwrap_or_default(),
            "the OID of the MetaDataVersion",
        );
        let oid = study.get("OID").unwrap_or_default().to_owned();
        self.require(
            &mut root,
            "FileOID",
            &format!("DEF.{oid}"),
            "the study's OID with the prefix DEF",
        );
        self.require(&mut root, "FileType", "Snapshot", "Snapshot");
        self.require(&mut root, "CreationDateTime", NO_TIME, NO_TIME);
        self.require(&mut root, "def:Context", "Other", "Other");
        let mut names = Tag::new("GlobalVariables");
        for (name, slot) in [
            ("StudyName", "studyName"),
            ("StudyDescription", "studyDescription"),
            ("ProtocolName", "protocolName"),
        ] {
            let text = version.text(slot).unwrap_or_else(|| {
                self.made_up(&names, name, "the study's name or OID");
                version.text("studyName").unwrap_or(&oid)
            });
            names.children.push(Tag::with_text(name, text));
        }
        root.with_children([study.with_children([names, definitions])])
    }

    fn metadata_version(&mut self) -> Tag {
        let version = self.version;
        let mut tag = self
            .definition("MetaDataVersion", version)
            .with("Description", version.text("description"));
        self.set_allowed(
            &mut tag,
            "def:DefineVersion",
            &[version.text("defineVersion"), Some("2.1.0")],
        );
        self.documents_of_version(&mut tag);
        for standard in listed(version, "standards") {
            self.reference(standard);
        }
        self.groups();
        for slot in ["items", "whereClauses", "codeLists", "methods", "comments"] {
            listed(version, slot)
                .into_iter()
                .for_each(|node| drop(self.reference(node)));
        }
        for comment in version
            .at("xml")
            .into_iter()
            .flat_map(|rest| listed(rest, "CommentDef"))
        {
            self.reference(comment);
        }
        let displays = self.displays();
        let mut tag = self.with_rest(tag, version).with_children(displays);
        while let Some(node) = self.waiting.pop_front() {
            let definition = match () {
                () if node.is_a("Item") => self.item_def(node),
                () if node.is_a("ItemGroup") => self.group(node),
                () if node.is_a("CodeList") => self.code_list(node),
                () if node.is_a("Method") => self.method(node),
                () if node.is_a("Comment") => self.comment(node),
                () if node.is_a("Standard") => {
                    let standard = self.standard(node);
                    tag.child_mut("def:Standards").children.push(standard);
                    continue;
                }
                () => {
                    self.where_clause(node);
                    continue;
                }
            };
            self.definitions.push(definition);
        }
        self.move_leaves_to_datasets();
        tag.with_children(std::mem::take(&mut self.definitions))
            .with_children(std::mem::take(&mut self.leaves).into_values())
    }

    fn standard(&mut self, node: Node<'a>) -> Tag {
        let oid = self.oid(node);
        self.account.carry(node);
        let mut tag = Tag::new("def:Standard")
            .with("OID", Some(oid))
            .with("Name", node.text("name").or_else(|| node.text("label")));
        let status = match node.text("status") {
            Some("FINAL") => Some("Final"),
            Some("DRAFT") => Some("Draft"),
            other => other,
        };
        for (name, value) in [
            ("Type", node.text("type")),
            ("PublishingSet", node.text("publishingSet")),
            ("Version", node.text("version")),
            ("Status", status),
        ] {
            tag.set(name, value);
        }
        let mut tag = self.with_rest(tag, node);
        let kind = if tag.get("Name") == Some("CDISC/NCI") {
            "CT"
        } else {
            "IG"
        };
        self.require(&mut tag, "Type", kind, kind);
        self.require(&mut tag, "Status", "Final", "Final");
        tag
    }
}
