//! Organizations, sites, and their roles in a study.

use serde_json::{Value, json};

use super::{Builder, Kind, unknown};
use crate::enrich::usdm::values::has_code;
use crate::export::projections::protocol::{Design, without_literals};
use crate::model::Node;
use crate::model::usdm::SPONSOR;

impl<'a> Builder<'_, 'a> {
    pub(super) fn parties(&mut self, design: Design<'a>) -> Vec<Value> {
        let mut parties = Vec::new();
        for role in without_literals(design.roles()) {
            let code = match self.account.carry(role).text("code/code|decode") {
                Some(_) => self.concept(role, "code"),
                None => unknown(),
            };
            let mut named_parties = self.each(role, "organizationIds", "Organization", |builder, organization| {
                json!({"name": organization.called(), "role": code, "party": builder.reference(Kind::Organization, organization)})
            });
            named_parties.extend(self.each(role, "assignedPersons", "AssignedPerson", |builder, person| {
                let name = person.first("personName").and_then(|name| builder.account.carry(name).text("text"));
                json!({"name": name.map_or_else(|| person.called(), str::to_owned), "role": code})
            }));
            if named_parties.is_empty() {
                parties.push(json!({"role": code}));
            }
            parties.extend(named_parties);
        }
        // USDM 3 has no roles: its sponsor is an organization of that type.
        if !design
            .roles()
            .into_iter()
            .any(|role| has_code(role, "code", &[SPONSOR]))
        {
            for sponsor in design.sponsors(self.account) {
                let role = self.concept(sponsor, "type|organizationType");
                let party = self.reference(Kind::Organization, sponsor);
                parties.push(json!({"name": sponsor.called(), "role": role, "party": party}));
            }
        }
        for organization in design.organizations() {
            self.url(Kind::Organization, organization);
        }
        parties
    }

    pub(super) fn organization(&mut self, organization: Node<'a>) -> Value {
        let name = organization.called();
        let identifier = organization.text("identifier").map(|value| json!({"type": {"text": organization.text("identifierScheme")}, "value": value}));
        json!({
            "identifier": [identifier],
            "type": [self.concept(organization, "type|organizationType")],
            "_name": name.is_empty().then(unknown),
            "name": name,
            "alias": [organization.text("name").filter(|alias| alias.trim() != name)],
            "contact": self.each(organization, "legalAddress", "Address", |builder, address| json!({"address": builder.address(address)})),
        })
    }

    fn address(&mut self, address: Node<'a>) -> Value {
        json!({
            "text": address.text("text"),
            "line": Vec::from_iter(address.at("lines|line").into_iter().map(Node::as_str)),
            "city": address.text("city"),
            "district": address.text("district"),
            "state": address.text("state"),
            "postalCode": address.text("postalCode"),
            "country": address.first("country").and_then(|country| self.account.carry(country).text("code")),
        })
    }

    pub(super) fn location(&mut self, site: Node<'a>) -> Value {
        let mut organizations = self.design.into_iter().flat_map(Design::organizations);
        let manager = organizations
            .find(|organization| organization.at("managedSites|manages").contains(&site));
        json!({
            "name": site.called(),
            "description": site.text("description"),
            "address": {"country": site.first("country").and_then(|country| self.account.carry(country).text("code"))},
            "managingOrganization": manager.map(|manager| self.reference(Kind::Organization, manager)),
        })
    }
}
