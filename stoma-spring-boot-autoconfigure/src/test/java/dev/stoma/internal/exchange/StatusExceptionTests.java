package dev.stoma.internal.exchange;

import java.io.IOException;
import java.util.List;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import org.springframework.web.server.MethodNotAllowedException;
import org.springframework.web.server.ResponseStatusException;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class StatusExceptionTests {

	@Test
	void refusalKeepsItsStatusButNotItsReasonAndIsNotLogged(CapturedOutput log) {
		Reply reply = raising(new ResponseStatusException(HttpStatus.FORBIDDEN, "row 7 is locked")).refused(403,
				"forbidden");
		assertThat(reply.text()).doesNotContain("row 7");
		assertThat(log).doesNotContain("failed in");
	}

	@Test
	void headersAreKept() {
		Reply reply = raising(new MethodNotAllowedException(HttpMethod.GET, List.of(HttpMethod.PUT))).refused(405,
				"method_not_allowed");
		assertThat(reply.headers().getFirst("Allow")).isEqualTo("PUT");
	}

	@Test
	void serverErrorIsLoggedWithItsCause(CapturedOutput log) {
		raising(new ResponseStatusException(HttpStatus.BAD_GATEWAY, null, new IOException("no ledger"))).refused(502,
				"bad_gateway");
		assertThat(log).contains("failed in policy", "no ledger");
	}

	@Test
	void annotationGivesTheStatus() {
		raising(new Gone()).refused(410, "gone");
	}

	@Test
	void statusOfACallThatThePolicyMadeIsNotTheClients() {
		raising(WebClientResponseException.create(401, "Unauthorized", HttpHeaders.EMPTY, new byte[0], null))
			.refused(500, "internal_error");
	}

	private static Reply raising(RuntimeException error) {
		try (TestGateway gateway = TestGateway.of((exchange, chain) -> Mono.error(error))) {
			Reply reply = Reply.of(gateway.client(), "GET", "/", null);
			assertThat(gateway.upstream().requests()).isEmpty();
			return reply;
		}
	}

	@ResponseStatus(HttpStatus.GONE)
	@SuppressWarnings("serial")
	private static final class Gone extends RuntimeException {

	}

}
