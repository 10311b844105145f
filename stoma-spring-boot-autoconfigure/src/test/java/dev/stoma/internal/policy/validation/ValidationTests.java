package dev.stoma.internal.policy.validation;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

import dev.stoma.policy.transform.JsonValidation;
import dev.stoma.policy.transform.RequestValidation;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.OnTheWire;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

class ValidationTests extends OnTheWire {

	private static final String FAILED = "validation_failed";

	private static final String ORDER = """
			{"type": "object", "required": ["id"], "properties": {
			  "id": {"type": "integer", "format": "int32"}, "mail": {"format": "email"},
			  "price": {"multipleOf": 0.01}, "tags": {"items": {"type": "string"}}}}""";

	@Test
	void aValidBodyGoesOnByteForByte() {
		start(JsonValidation.create().schema(ORDER), RequestValidation.create());
		String body = "{ \"id\" : 1.0, \"price\": 19.990 }";
		assertThat(post(body, JSON).status()).isEqualTo(200);
		assertThat(this.upstream.last().text()).isEqualTo(body);
		assertThat(get().status()).isEqualTo(200);
	}

	@Test
	void errorsArePointedAtBoundedAndQuoteNoValue() {
		start(JsonValidation.create().schema(ORDER));
		assertRefused(post("{}", JSON), 422, FAILED, "Validation failed: required property 'id' not found");
		assertThat(post("{\"id\":\"hunter2\",\"mail\":\"hunter2\"}", JSON).text())
			.contains("Validation failed: /id: string found, integer expected; /mail: ")
			.doesNotContain("hunter2");
		assertThat(post("{\"id\":1,\"tags\":[" + "1,".repeat(5000) + "1]}", JSON).text()).contains("/tags/9:")
			.doesNotContain("/tags/10:");
		assertRefused(post("{\"id\":1,\"price\":1e9000}", JSON), 422, FAILED, "exponent");
	}

	@Test
	void whatDoesNotParseIsAlways400() {
		start(JsonValidation.create());
		for (String body : List.of("", " ", "{", "{}{}", "{\"a\":1,\"a\":1}")) {
			assertRefused(post(body, JSON), 400, FAILED);
		}
		assertRefused(post("{}", JSON, "Content-Encoding: gzip"), 400, FAILED, "gzip");
		assertRefused(post("{}", JSON, "Content-Encoding: br"), 415, "unsupported_encoding");
		assertRefused(this.gateway.request("GET", "/x", "{}", "Content-Type: text/plain"), 415,
				"unsupported_media_type");
		assertThat(post("null", JSON).status()).isEqualTo(200);
	}

	@Test
	void theFirstCheckToFailAnswers() {
		start(RequestValidation.create()
			.schema(ORDER)
			.condition("body.id > 0 and body.to.city != null")
			.validator((body, exchange) -> switch ((Integer) ((Map<?, ?>) body).get("id")) {
				case 1 -> Mono.empty();
				case 2 -> Mono.just(List.of("taken", "late"));
				default -> Mono.error(new IOException("down"));
			}));
		assertRefused(post("null", JSON), 400, FAILED, "Request validation failed: null found");
		assertRefused(post("{\"id\":0}", JSON), 400, FAILED, "condition");
		assertRefused(post("{\"id\":3}", JSON), 400, FAILED, "condition");
		assertThat(post("{\"id\":1,\"to\":{\"city\":1}}", JSON).status()).isEqualTo(200);
		assertRefused(post("{\"id\":2,\"to\":{\"city\":1}}", JSON), 400, FAILED, "failed: taken; late");
		assertRefused(post("{\"id\":3,\"to\":{\"city\":1}}", JSON), 500, "internal_error");
	}

	@Test
	void statusAndMessageCanBeChosen() {
		start(JsonValidation.create().schema("false").rejectStatus(409).errorMessage("No").errorDetail(false));
		assertRefused(post("{}", JSON), 409, FAILED, "\"message\":\"No\"");
	}

	@Test
	void patternsTakeBoundedTime() {
		start(JsonValidation.create()
			.schema("""
					{"properties": {"a": {"pattern": "^(a+)+$"}, "b": {"pattern": "^(?=.*[0-9]).{3,}$"},
					  "c": {"not": {"pattern": "^(?=c)(.*c){12}$"}}, "d": {"pattern": "^[\\\\u00e0-\\\\u00ff]\\\\s$"}}}"""));
		assertThat(post("{\"a\":\"" + "a".repeat(50_000) + "\",\"b\":\"ab1\",\"d\":\"\\u00e9 \"}", JSON).status())
			.isEqualTo(200);
		assertRefused(post("{\"a\":\"" + "a".repeat(5000) + "!\",\"b\":\"ab1\\n\"}", JSON), 422, FAILED, "/a:", "/b:");
		assertRefused(post("{\"c\":\"" + "c".repeat(100) + "!\"}", JSON), 422, FAILED, "too long to match");
	}

	@Test
	void readsFilesAsEditorsSaveThemAndFollowsLocalReferences(@TempDir Path temp) throws IOException {
		Path folder = Files.createDirectory(temp.resolve("my schemas"));
		Files.writeString(folder.resolve("order.json"), "\uFEFF{\"items\":\r\n{\"$ref\": \"line.yaml\"}}");
		Files.writeString(folder.resolve("line.yaml"), "required: [quantité]", StandardCharsets.UTF_16);
		start(JsonValidation.create().schema(folder.resolve("order.json").toString()));
		assertThat(post(Bytes.encoded("[{\"quantité\":1}]", "UTF-8"), JSON).status()).isEqualTo(200);
		assertRefused(post("[{}]", JSON), 422, FAILED, "/0: required");
	}

	@Test
	void honoursAnOlderDraft() {
		start(JsonValidation.create().schema("""
				{"$schema": "http://json-schema.org/draft-04/schema#", "minimum": 1, "exclusiveMinimum": true}"""));
		assertThat(post("2", JSON).status()).isEqualTo(200);
		assertRefused(post("1", JSON), 422, FAILED);
	}

	@Test
	void aBadSchemaFailsStartUpAndNothingIsFetched() {
		String remote = this.upstream.url() + "/a.json";
		Map.of("{\"type\":\"strng\"}", "/type", "{\"required\":\"id\"}", "/required", "{\"type\":", "line 1",
				"{\"pattern\":\"(\"}", "Unclosed group", "{\"items\":{\"$ref\":\"#/$defs/none\"}}", "none",
				"{\"$ref\":\"#\"}", "itself", "classpath:none.json", "cannot be read", remote, "is not fetched",
				"{\"items\":{\"$ref\":\"" + remote + "\"}}", "is not fetched", "{\"$schema\":\"" + remote + "\"}",
				"is not fetched")
			.forEach((schema, text) -> assertFaults(JsonValidation.create().schema(schema), "schema", text));
		assertThat(this.upstream.acceptedConnections()).isZero();
	}

}
