"""OpenAPI documents of any size, and a request that fits them."""
import json

TARGET = "/orders0/42?limit=10&expand=items"
ORDER = json.dumps({
    "customer": {"name": "Ann Example", "country": "DE", "vip": False},
    "status": "placed",
    "items": [{"sku": f"SKU-{number:05}", "title": "A thing of some use " * 3, "quantity": 2, "price": 19.95} for number in range(6)],
    "note": "n" * 216,
}, separators=(",", ":")).encode().ljust(1024)

ITEM = {"type": "object", "required": ["sku", "quantity"], "properties": {
    "sku": {"type": "string", "maxLength": 20}, "title": {"type": "string"},
    "quantity": {"type": "integer", "minimum": 1}, "price": {"type": "number", "minimum": 0}}}


def order_schema() -> dict:
    """It has many properties that a request leaves out, as real schemas do."""
    optional = {f"field{number}": {"type": "string", "maxLength": 100, "description": "What it means. " * 18} for number in range(20)}
    return {"type": "object", "required": ["id", "customer", "items"], "properties": {
        "id": {"type": "integer", "readOnly": True},
        "customer": {"type": "object", "required": ["name"], "properties": {
            "name": {"type": "string", "minLength": 1}, "country": {"type": "string", "maxLength": 2}, "vip": {"type": "boolean"}}},
        "status": {"type": "string", "enum": ["placed", "paid", "sent"]},
        "items": {"type": "array", "minItems": 1, "items": {"$ref": "#/components/schemas/Item"}},
        "note": {"type": "string", "nullable": True}, **optional}}


def operation(number: int) -> dict:
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/Order{number}"}}}
    return {"operationId": f"order{number}", "parameters": [
        {"name": "id", "in": "path", "required": True, "schema": {"type": "integer"}},
        {"name": "limit", "in": "query", "schema": {"type": "integer", "maximum": 100}},
        {"name": "expand", "in": "query", "schema": {"type": "string", "enum": ["items", "customer"]}},
    ], "requestBody": {"required": True, "content": content}, "responses": {"200": {"description": "The order", "content": content}}}


def document(operations: int) -> str:
    """Each operation has a schema of its own, and takes about 10 KB."""
    return json.dumps({"openapi": "3.0.3", "info": {"title": "Orders", "version": "1"},
                       "paths": {f"/orders{number}/{{id}}": {"post": operation(number)} for number in range(operations)},
                       "components": {"schemas": {"Item": ITEM, **{f"Order{number}": order_schema() for number in range(operations)}}}},
                      indent=2)
