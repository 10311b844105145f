package dev.stoma.internal.openapi;

import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class ParameterTests extends OpenApiFixture {

	private static final String SCHEMAS = """
			components:
			  schemas:
			    N: {type: integer, maximum: 9}
			    List: {type: array, items: {$ref: "#/components/schemas/N"}, minItems: 2}
			    Rgb: {type: object, required: [r], properties: {r: {$ref: "#/components/schemas/N"}, g: {type: boolean}}}
			""";

	private void parameter(String path, String options) {
		serve(SCHEMAS + "paths: {'" + path + "': {get: {parameters: [{name: p, "
				+ options.replaceAll("<(\\w+)>", "schema: {\\$ref: '#/components/schemas/$1'}") + "}]}}}");
	}

	private void check(String good, String bad, Function<String, Reply> request) {
		Stream.of(good.split(" +")).forEach((each) -> assertThat(request.apply(each).text()).as(each).isEqualTo("ok"));
		Stream.of(bad.split(" +"))
			.forEach((each) -> assertThat(request.apply(each).text()).as(each).contains("validation_failed"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			textBlock = """
					<N>                                       | p=5 p=-3 p=05 x=1 %70=5 p=1&p=1 | p=10 p=x p= p p=1.5 p=5.0 p=1e0 p=1&p=2 p=1&P=10 p[]=10 !p=10 x=1;p=10 p=1e999
					<N>, required: true                       | p=1                   | x=1
					<N>, allowEmptyValue: true                | p= p p=1              | p=x
					schema: {type: integer, format: int32}    | p=2147483647          | p=2147483648
					schema: {type: integer, nullable: true}   | p= p=1                | p=x
					schema: {type: number, enum: [1.5, 2]}    | p=1.5 p=2 p=1.50      | p=3
					schema: {type: boolean}                   | p=true p=false        | p=1 p=yes
					schema: {type: string, enum: [on, a b]}   | p=on p=a+b p=a%20b    | p=true p=a%2Bb
					schema: {type: string, pattern: '^\\d+$'} | p=007                 | p=1%0A p=a
					schema: {type: string, format: date}      | p=2024-02-29          | p=2023-02-29
					schema: {oneOf: [{type: integer, maximum: 3}, {type: string, minLength: 2}]} | p=3 p=ab p=77 | p=7 p=a
					schema: {anyOf: [{type: string, minLength: 3}, {type: array, items: {type: integer}}]} | p=abc p=1 p=1&p=2 | p=a p=abc&p=def
					<List>                                    | p=1&p=2               | p=1,2 p=1 p=1&p=10
					<List>, explode: false                    | p=1,2 p=1%2C2         | p=1&p=2 p=1,x p=
					explode: false, schema: {type: array, maxItems: 1} | p=a%2Cb      | p=a,b
					<List>, style: spaceDelimited             | p=1%202 p=1+2         | p=1,2
					<List>, style: pipeDelimited              | p=1%7C2               | p=1,2 p=1%7C10
					<Rgb>                                     | r=1&g=true x=1        | r=10 g=true r=1&R=10 p=1
					<Rgb>, explode: false                     | p=r,1,g,true          | p=r,10 p=r p=r,10,r,1
					required: true, schema: {type: object, properties: {page: {type: integer}}} | x=1 page=1 | page=x
					schema: {type: object, additionalProperties: {type: integer}} | a=1&b=2 p=1&b=2 | a=x p=x p=1&a=x a=1&a=2
					<Rgb>, style: deepObject                  | p[r]=1 p%5Br%5D=1&p[g]=false | p[r]=10 p[g]=true p[r]=1&p[r]=10 p[r]=1&P[r]=10 p.r=10 p=1 p[r]=1&p[r][x]=1
					style: deepObject, schema: {properties: {a: {properties: {b: {items: {type: integer}}}}}} | p[a][b][]=1&p[a][b][]=2 p[a][b][0]=1 p[a][b]=1 | p[a][b][]=x p[a]]b]=1
					content: {application/json: {<Rgb>}}      | p=%7B%22r%22:1%7D     | p=%7B%7D p=r
					""")
	void aQueryIsReadInItsStyle(String options, String good, String bad) {
		parameter("/a", "in: query, " + options);
		check(good, bad, (query) -> get("/api/a?" + query));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			<N>                                  | 5 %35               | 10 x 5;x 10;x
			schema: {type: string, pattern: z$}  | az a%2Fz            | a a;z az;a
			<List>                               | 1,2 1%2C2           | 1 1,10
			<Rgb>                                | r,1,g,true          | r=1 r,10
			<Rgb>, explode: true                 | r=1,g=true          | r,1 r=10
			<N>, style: label                    | .5                  | 5 .10
			<List>, style: label                 | .1,2 .1.2           | 1,2 .1,10
			<Rgb>, style: label, explode: true   | .r=1.g=true         | .r=10
			<N>, style: matrix                   | ;p=5                | ;p=10 ;q=5 ;p=1;p=10
			<List>, style: matrix                | ;p=1,2              | ;p=1,10
			<List>, style: matrix, explode: true | ;p=1;p=2            | ;p=1,2
			<Rgb>, style: matrix, explode: true  | ;r=1;g=true         | ;r=10
			""")
	void aPathIsReadInItsStyle(String options, String good, String bad) {
		parameter("/a/{p}/b", "in: path, required: true, " + options);
		check(good, bad, (value) -> get("/api/a/" + value + "/b"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|',
			textBlock = """
					header, <N>, required: true    | P:_5                       | p:_10 x:_1 p:_1+p:_2
					header, <List>                 | p:_1,2 p:_1,_2 p:_1+p:_2   | p:_1 p:_1+p:_10
					header, <Rgb>, explode: true   | p:_r=1,g=true              | p:_r=10
					cookie, <N>, required: true    | Cookie:_a=b;_p=5           | Cookie:_p=10 Cookie:_a=b Cookie:_p=1;_p=10 Cookie:_p=1;_P=10
					cookie, <List>, explode: false | Cookie:_p=1,2 Cookie:_p=1%2C2 | Cookie:_p=1,10
					""")
	void headersAndCookiesAreReadInTheirStyle(String options, String good, String bad) {
		parameter("/a", "in: " + options);
		check(good, bad, (lines) -> get("/api/a", lines.replace('_', ' ').split("\\+")));
	}

	@Test
	void aHeaderInAnotherSpellingIsRefused() {
		serve("paths: {/a: {get: {parameters: [{name: x-size, in: header, schema: {type: array, items: {maximum: 9}}}, {name: Accept, in: header, required: true}]}}}");
		get("/api/a", "x-size: 1").passed();
		get("/api/a", "x_size: 10").refused(400, "invalid_request");
		get("/api/a", "x-size: 1", "x-size: 2", "x_size: 10").refused(400, "validation_failed");
	}

	@Test
	void anOperationReplacesAParameterOfItsPath() {
		serve("""
				components: {parameters: {Size: {name: size, in: query, required: true, schema: {maximum: 1}}}}
				paths:
				  /a:
				    parameters: [{$ref: "#/components/parameters/Size"}]
				    get: {parameters: [{name: size, in: query, schema: {maximum: 9}}, {name: SIZE, in: query}, {name: "ids[]", in: query}]}
				    post: {}
				""");
		get("/api/a?size=5&SIZE=70&ids[]=1&ids[]=2").passed();
		send("POST", "/api/a?size=5").refused(400, "validation_failed");
	}

	@Test
	void everyPlaceIsListedAndNoValue() {
		serve("""
				paths:
				  /a/{id}:
				    post:
				      parameters:
				        - {name: id, in: path, schema: {type: string, format: uuid}}
				        - {name: q, in: query, schema: {enum: [a]}}
				        - {name: x-h, in: header, schema: {type: string, pattern: ^a$, maxLength: 2}}
				        - {name: c, in: cookie, schema: {type: string, format: email}}
				      requestBody:
				        content:
				          application/json:
				            schema: {required: [name], properties: {n: {maximum: 3, multipleOf: 2}, no: {not: {type: string}}, at: {format: date-time}, set: {uniqueItems: true}}}
				""");
		Reply reply = post("/api/a/hush?q=hush",
				"{\"n\":98765,\"no\":\"hush\",\"at\":\"hush\",\"set\":[\"hush\",\"hush\"]}", JSON, "x-h: hush",
				"Cookie: c=hush")
			.refused(400, "validation_failed");
		assertThat(reply.text()).doesNotContain("hush", "98765", "98,765")
			.contains("path id: must have the format uuid", "query q:", "header x-h:", "cookie c:", "body /n:",
					"body /no:", "body /at:", "body /set:",
					"{\"in\":\"body\",\"field\":\"/name\",\"message\":\"is required\"}");
		post("/api/a/00000000-0000-4000-8000-000000000000", "{\"name\":1}", JSON, "Cookie: c=ann@shop.test").passed();
	}

	@Test
	void aTimeMayHaveAnUnknownOffsetAndAnyNumberOfDigits() {
		serve("""
				paths:
				  /a:
				    post:
				      requestBody:
				        content:
				          application/json:
				            schema: {properties: {at: {format: date-time}, daily: {format: time}}}
				""");
		Stream.of("10:00:00-00:00", "10:00:00.123456789012Z", "10:00:00.5+05:30")
			.forEach((time) -> post("/api/a", "{\"at\":\"2030-01-31T" + time + "\",\"daily\":\"" + time + "\"}", JSON)
				.passed());
		Stream.of("10:00:00", "25:00:00-00:00", "10:00:00Z-00:00", "10:00:00.Z").forEach((time) -> {
			post("/api/a", "{\"at\":\"2030-01-31T" + time + "\"}", JSON).refused(400, "validation_failed");
			post("/api/a", "{\"daily\":\"" + time + "\"}", JSON).refused(400, "validation_failed");
		});
	}

	@Test
	void aRequestMustFitOneOfTheOperationsThatDifferOnlyInTheirVariables() {
		serve("""
				paths:
				  /a/{id}:
				    get: {parameters: [{name: id, in: path, schema: {type: integer}}]}
				  /a/{slug}:
				    get: {parameters: [{name: slug, in: path, schema: {type: string, pattern: '^[a-z]+$'}}]}
				""");
		check("1 abc", "A a1", (value) -> get("/api/a/" + value));
	}

}
