//! The pages of a protocol, against the source file.

use super::*;

/// A protocol's objects, and the pages that show them.
struct Protocol {
    source: Value,
    site: Site,
}

impl Protocol {
    /// The members of every list of this name.
    fn all(&self, key: &str) -> Vec<&Value> {
        let owners = descendants(&self.source).into_iter();
        owners.flat_map(|owner| list(owner, key)).collect()
    }

    fn with_id(&self, key: &str, id: &Value) -> Option<&Value> {
        self.all(key).into_iter().find(|one| one["id"] == *id)
    }

    /// The one of the objects that the element's first link leads to.
    #[track_caller]
    fn linked<'a>(&self, element: &Element, objects: &[&'a Value]) -> &'a Value {
        let values = self.site.values(element.link());
        let has_id = |object: &&&Value| values.iter().any(|value| object["id"] == **value);
        let found = objects.iter().find(has_id);
        found.unwrap_or_else(|| panic!("{}: {values:?}", element.text))
    }

    /// The objects that the elements lead to, which must be all those of the lists of this name.
    #[track_caller]
    fn each_linked(&self, elements: &[&Element], key: &str) -> Vec<&Value> {
        let all = self.all(key);
        let linked = Vec::from_iter(elements.iter().map(|one| self.linked(one, &all)));
        let ids = |objects: &[&Value]| {
            std::collections::BTreeSet::from_iter(objects.iter().map(|one| one["id"].to_string()))
        };
        assert_eq!(ids(&linked), ids(&all), "{key}");
        linked
    }

    fn check_summary(&self) {
        let page = self.site.page("/studies/s");
        assert!(
            page.texts("dd")
                .contains(&text(&self.all("studyDesigns")[0]["name"]))
        );
        for (section, heading, key) in [
            ("Arms", "Arm", "arms"),
            ("Interventions", "Intervention", "studyInterventions"),
            ("Amendments", "Number", "amendments"),
        ] {
            let rows = rows_of(&page.tables_under(section));
            let cells = Vec::from_iter(rows.iter().map(|row| row[heading]));
            for (cell, object) in cells.iter().zip(self.each_linked(&cells, key)) {
                let number = object["number"].as_str().map(str::to_owned);
                assert_eq!(cell.text, number.unwrap_or_else(|| called(object)));
            }
        }
        let grid = rows_of(&page.tables_under("Arms by epochs"));
        for study_cell in self.all("studyCells") {
            let arm = self.with_id("arms", &study_cell["armId"]).unwrap();
            let epoch = self.with_id("epochs", &study_cell["epochId"]).unwrap();
            let is_arms = |row: &&Row<'_>| self.linked(row["Arm"], &self.all("arms")) == arm;
            let elements = &grid.iter().find(is_arms).unwrap()[called(epoch).trim()].children;
            let ids = list(study_cell, "elementIds");
            assert_eq!(elements.len(), ids.len());
            for (element, id) in elements.iter().zip(ids) {
                self.site.assert_links(element, text(id));
            }
        }
    }

    fn check_eligibility(&self) {
        let page = self.site.page("/studies/s/eligibility");
        // USDM 3 has the criteria, with their texts, in the population.
        let key = if self.all("eligibilityCriteria").is_empty() {
            "criteria"
        } else {
            "eligibilityCriteria"
        };
        let criteria = self.each_linked(&page.all("dt"), key);
        assert_eq!(criteria.len(), self.all(key).len());
        for ((term, shown), criterion) in page.all("dt").iter().zip(page.texts("dd")).zip(criteria)
        {
            assert_eq!(term.text, text(&criterion["identifier"]));
            let item = self.with_id("eligibilityCriterionItems", &criterion["criterionItemId"]);
            assert_starts_alike(shown, item.unwrap_or(criterion));
        }
    }

    fn check_objectives(&self) {
        let page = self.site.page("/studies/s/objectives");
        let sections = page.all("section");
        for (section, objective) in sections
            .iter()
            .zip(self.each_linked(&sections, "objectives"))
        {
            assert_starts_alike(section.texts("p")[0], objective);
            let mut rows = section.rows();
            // An endpoint has a row for each of its estimands.
            rows.dedup_by_key(|row| row["Level"].link().address());
            assert_eq!(rows.len(), list(objective, "endpoints").len());
            for (row, endpoint) in rows.iter().zip(list(objective, "endpoints")) {
                self.site.assert_links(row["Level"], text(&endpoint["id"]));
                assert_starts_alike(cell(row, "Endpoint"), endpoint);
            }
        }
    }

    fn check_schedule(&self) {
        let page = self.site.page("/studies/s/schedule");
        let (instances, activities) = (self.all("instances"), self.all("activities"));
        let mut marked = Vec::new();
        for (heading, tables) in page.sections() {
            if heading.text == "At no visit" {
                continue;
            }
            let headings = tables[0].all("thead")[0].all("tr").pop().unwrap();
            let visits = headings.children[1..].iter();
            let visits = Vec::from_iter(visits.map(|visit| self.linked(visit, &instances)));
            for row in tables[0].all("tbody")[0].all("tr") {
                // A reference that names no activity has a row too.
                if row.link().text.ends_with("(missing)") {
                    continue;
                }
                let activity = self.linked(row, &activities);
                assert_eq!(row.link().text, called(activity));
                self.check_activity(row.link().address(), activity);
                for (cell, visit) in row.children[1..].iter().zip(&visits) {
                    if cell.text.starts_with('●') {
                        marked.push([text(&visit["id"]), text(&activity["id"])]);
                    }
                }
            }
        }
        let mut planned = std::collections::BTreeSet::new();
        for instance in instances {
            for id in list(instance, "activityIds") {
                if activities.iter().any(|activity| activity["id"] == *id) {
                    planned.insert([text(&instance["id"]), text(id)]);
                }
            }
        }
        assert_eq!(sorted(marked), Vec::from_iter(planned));
    }

    fn check_activity(&self, address: &str, activity: &Value) {
        let page = self.site.page(address);
        self.site
            .assert_links(page.all("h2")[0], text(&activity["id"]));
        for id in list(activity, "biomedicalConceptIds") {
            let Some(concept) = self.with_id("biomedicalConcepts", id) else {
                continue;
            };
            let is_its = |one: &Element| {
                one.tag == "h3" && self.site.values(one.link()).iter().any(|value| id == value)
            };
            let place = page.children.iter().position(is_its).unwrap();
            let rows = page.children[place + 1].rows();
            let shown = rows.iter().map(|row| &*row["Property"].link().text);
            let properties = list(concept, "properties").iter();
            assert_eq!(
                sorted(shown),
                sorted(properties.map(|one| text(&one["name"])))
            );
        }
    }
}

/// The shown text has the words of a template, up to its first reference to another value.
#[track_caller]
fn assert_starts_alike(shown: &str, template: &Value) {
    let start = text(&template["text"]).split("<usdm:").next().unwrap();
    let start = String::from_iter(letters(start).chars().take(20));
    assert!(letters(shown).contains(&start), "{shown}: {start}");
}

fn check_protocol(file: &Path) {
    let protocol = Protocol {
        source: read_json(file),
        site: Site::of_file(file),
    };
    protocol.check_summary();
    protocol.check_eligibility();
    protocol.check_objectives();
    protocol.check_schedule();
}

#[test]
fn a_protocols_pages_have_its_arms_criteria_objectives_and_schedule() {
    check_protocol(Path::new(PROTOCOL));
}

#[test]
#[ignore = "needs the corpus"]
fn the_pages_of_real_protocols_have_what_their_files_have() {
    for file in [
        "usdm-3/pilot.json",
        "usdm-4/pilot.json",
        "usdm-4/wilsons.json",
    ] {
        check_protocol(&shared("corpus").join(file));
    }
}
