package dev.stoma.internal.policy.grpcweb;

import dev.stoma.policy.transform.GrpcWeb;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** What a real gRPC server does not do. GrpcTests has the rest. */
class GrpcWebTests extends TrafficFixture {

	@ParameterizedTest
	@CsvSource({ "2, grpc-status: 0, true", "3, grpc-status: 0, false", "2, x-other: 0, false" })
	void aResponseIsWholeOnlyWithEveryMessageAndAStatus(int declared, String trailer, boolean whole) {
		start(java(GrpcWeb.create()));
		this.upstream
			.script((connection, request) -> connection.reply(200, null, "Content-Type: application/grpc+json", CHUNKED)
				.chunk("\0\0\0")
				.chunk("\0" + (char) declared + "{}")
				.send("0\r\n" + trailer + "\r\n\r\n"));
		RawMessage response = post("", "Content-Type: application/grpc-web+json");
		assertThat(this.upstream.last().header("content-type")).isEqualTo("application/grpc+json");
		assertThat(response.header("content-type")).isEqualTo("application/grpc-web+json");
		assertThat(response.complete).isEqualTo(whole);
	}

	@Test
	void doubtsAreReported() {
		assertThatThrownBy(
				() -> yaml("{type: grpc-web, priority: 50}", "{type: regex-threat-protection, patterns: [{regex: a}]}")
					.property("stoma.edition", "2")
					.build())
			.hasMessageContainingAll("needs HTTP/2", "scans other bytes");
	}

}
