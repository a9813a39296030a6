//! The API's reference page, drawn from the OpenAPI document.

use askama::Template;
use axum::response::Html;
use serde_json::Value;

use super::{ErrorPage, render};
use crate::problem::Problem;

#[derive(Template)]
#[template(path = "reference.html")]
struct ReferencePage {
    description: String,
    operations: Vec<Operation>,
    schemas: Vec<Schema>,
}

struct Operation {
    id: String,
    method: String,
    path: String,
    summary: String,
    description: String,
    takes: Vec<Row>,
    gives: Vec<Row>,
}

struct Schema {
    name: String,
    description: String,
    /// The values of an enum.
    values: Vec<String>,
    fields: Vec<Row>,
}

/// A parameter, a body, a response or a field.
struct Row {
    name: String,
    /// What stands before the type's name, such as "array of".
    prefix: String,
    type_name: String,
    /// The type is one of the page's schemas.
    linked: bool,
    description: String,
}

pub async fn page() -> Result<Html<String>, ErrorPage> {
    let document: Value = serde_json::from_str(&crate::openapi_json()).map_err(Problem::internal)?;
    let paths = entries(&document["paths"]);
    let operations = paths.flat_map(|(path, item)| entries(item).map(move |(method, it)| operation(method, path, it)));
    let all = &document["components"]["schemas"];
    let schemas = entries(all).map(|(name, it)| Schema {
        name: name.clone(),
        description: text(&it["description"]),
        values: items(&it["enum"]).map(text).collect(),
        fields: fields(it, all),
    });
    let description = text(&document["info"]["description"]);
    render(&ReferencePage { description, operations: operations.collect(), schemas: schemas.collect() })
}

fn operation(method: &str, path: &str, it: &Value) -> Operation {
    let parameters = items(&it["parameters"]).map(|parameter| {
        let name = format!("{} ({})", text(&parameter["name"]), text(&parameter["in"]));
        row(name, &parameter["schema"], &parameter["description"])
    });
    let bodies =
        entries(&it["requestBody"]["content"]).map(|(kind, body)| row(kind.clone(), &body["schema"], &Value::Null));
    let responses = entries(&it["responses"]).map(|(status, response)| {
        let schema = entries(&response["content"]).next().map_or(&Value::Null, |(_, body)| &body["schema"]);
        row(status.clone(), schema, &response["description"])
    });
    Operation {
        id: text(&it["operationId"]),
        method: method.to_uppercase(),
        path: path.to_owned(),
        summary: text(&it["summary"]),
        description: text(&it["description"]),
        takes: bodies.chain(parameters).collect(),
        gives: responses.collect(),
    }
}

/// With those of the schemas that it is made of.
fn fields(schema: &Value, all: &Value) -> Vec<Row> {
    let schema = reference(schema).map_or(schema, |name| &all[name]);
    let own = entries(&schema["properties"]).map(|(name, field)| {
        let optional = if items(&schema["required"]).any(|it| it == name) { "" } else { "?" };
        let mut descriptions = [field].into_iter().chain(items(&field["oneOf"])).map(|it| &it["description"]);
        row(format!("{name}{optional}"), field, descriptions.find(|it| it.is_string()).unwrap_or(&Value::Null))
    });
    items(&schema["allOf"]).flat_map(|part| fields(part, all)).chain(own).collect()
}

fn row(name: String, mut schema: &Value, description: &Value) -> Row {
    let mut prefix = String::new();
    if let Some(inner) = items(&schema["oneOf"]).find(|it| it["type"] != "null") {
        (prefix, schema) = ("null or ".to_owned(), inner);
    }
    if schema["type"] == "array" {
        (prefix, schema) = (prefix + "array of ", &schema["items"]);
    }
    let plain = || match schema["type"].as_array() {
        Some(types) => types.iter().map(text).collect::<Vec<_>>().join(" or "),
        None => text(&schema["type"]),
    };
    let type_name = reference(schema).map_or_else(plain, str::to_owned);
    Row { name, prefix, type_name, linked: reference(schema).is_some(), description: text(description) }
}

fn reference(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.rsplit('/').next()
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}
