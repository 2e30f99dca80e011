//! What REDCap and OpenClinica say of a question in their own namespaces.

use rustc_hash::FxHashMap;

use super::items::definition;
use crate::model::Node;
use crate::rdf::{TermId, tg};

/// How a question is answered, where its data type does not tell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Field {
    /// A text to read, with no answer.
    Descriptive,
    File,
    Computed,
    LongText,
    Other,
}

pub(crate) fn field(item: Node<'_>) -> Field {
    let item = definition(item);
    let stated = item.text("xml/FieldType");
    match stated
        .or_else(|| item.text("xml/ItemDetails/ItemPresentInForm/ItemResponse/ResponseType"))
    {
        Some("descriptive") => Field::Descriptive,
        Some("file") => Field::File,
        Some("calc" | "calculation" | "group-calculation" | "instant-calculation") => {
            Field::Computed
        }
        Some("textarea" | "notes") => Field::LongText,
        _ => Field::Other,
    }
}

/// The condition under which the question is shown on this form, as the vendor writes conditions.
pub(crate) fn shown_when(item: Node<'_>, form: Node<'_>) -> Option<String> {
    let item = definition(item);
    let of_openclinica = || {
        let mut places = item.at("xml/ItemDetails/ItemPresentInForm").into_iter();
        let display = places
            .find(|place| place.first("FormOID") == Some(form))?
            .first("SimpleConditionalDisplay")?;
        Some(format!(
            "{} = \"{}\"",
            display.text("ControlItemName")?,
            display.text("OptionValue")?
        ))
    };
    item.text("xml/BranchingLogic")
        .map(str::to_owned)
        .or_else(of_openclinica)
}

/// REDCap exports each box of a checkbox question as an item, such as `symptoms___2`, and lists the
/// boxes' labels as `1, Cough | 2, Fever`. This is the label of the item's box.
pub(crate) fn checkbox_option(item: Node<'_>) -> Option<&str> {
    let choices = item.text("codeList/xml/CheckboxChoices")?;
    // In an item's name, REDCap writes a code in lower case, with `_` for a minus or a point.
    let suffix = |code: &str| format!("___{}", code.trim().to_lowercase().replace(['-', '.'], "_"));
    let name = item.text("name")?;
    let mut options = choices
        .split('|')
        .filter_map(|choice| choice.split_once(','));
    let variable = definition(item).text("xml/Variable");
    let is_of_item = |code: &str| {
        let start = name.strip_suffix(&suffix(code));
        start.is_some() && variable.is_none_or(|variable| start == Some(variable))
    };
    options
        .find(|(code, _)| is_of_item(code))
        .map(|(_, label)| label.trim())
}

/// OpenClinica's lists for questions that take several answers, by the question.
pub(crate) struct ChoiceLists<'a>(FxHashMap<TermId, Node<'a>>);

impl<'a> ChoiceLists<'a> {
    pub(crate) fn new(document: Node<'a>) -> Self {
        let mut by_item = FxHashMap::default();
        for version in document.ours(tg::ROOT) {
            let lists = version.at("xml/MultiSelectList").into_iter();
            let lists: FxHashMap<_, _> = lists
                .filter_map(|list| Some((list.text("ID")?, list)))
                .collect();
            if lists.is_empty() {
                continue;
            }
            for item in version.at("itemGroups/items") {
                let id = definition(item).text("xml/MultiSelectListRef/MultiSelectListID");
                by_item.extend(id.and_then(|id| Some((item.id, *lists.get(id)?))));
            }
        }
        Self(by_item)
    }

    /// Each choice's code, with its text in each language.
    pub(crate) fn of(&self, item: Node<'a>) -> Vec<(&'a str, Vec<Node<'a>>)> {
        let choices = self
            .0
            .get(&item.id)
            .map_or(Vec::new(), |list| list.at("MultiSelectListItem"));
        let choice = |choice: Node<'a>| {
            Some((
                choice.text("CodedOptionValue")?,
                choice.at("Decode/TranslatedText"),
            ))
        };
        choices.into_iter().filter_map(choice).collect()
    }
}
