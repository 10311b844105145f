package dev.stoma.autoconfigure;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.testing.LiveApplication;
import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

@ExtendWith(OutputCaptureExtension.class)
class UriTagLimitTests {

	@TempDir
	Path folder;

	@Test
	void morePatternsThanBootMetersDrawAWarning(CapturedOutput log) {
		try (LiveApplication app = new LiveApplication(this.folder, routes(100), List.of(),
				"--spring.web.resources.add-mappings=false")) {
			assertThat(log).doesNotContain("max-uri-tags");
			app.reload(routes(101));
			assertThat(log).contains("101 path patterns", "only the first 100",
					"Set management.metrics.web.server.max-uri-tags to 151");
		}
	}

	@Test
	void theRemedyMetersEveryPattern(CapturedOutput log) {
		try (LiveApplication app = new LiveApplication(this.folder, routes(101), List.of(),
				"--management.metrics.web.server.max-uri-tags=151")) {
			IntStream.range(0, 101).forEach((i) -> app.get("/r" + i));
			await().until(() -> app.context()
				.getBean(MeterRegistry.class)
				.find("http.server.requests")
				.timers()
				.size() == 101);
		}
		assertThat(log).doesNotContain("max-uri-tags");
	}

	private static String routes(int count) {
		return IntStream.range(0, count)
			.mapToObj((i) -> "stoma.routes.r" + i + ": {path: /r" + i + ", policies: [health]}\n")
			.collect(Collectors.joining());
	}

}
