package dev.stoma.internal.reload;

import java.nio.file.Path;
import java.util.List;
import java.util.Set;

import dev.stoma.testing.LiveApplication;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.context.environment.EnvironmentManager;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

@ExtendWith(OutputCaptureExtension.class)
class RefreshTests {

	private static final String RETRY = "resilience4j.retry.instances.twice.max-attempts: ${ATTEMPTS}\n";

	@TempDir
	Path folder;

	@Test
	void refreshReloadsAndAFaultLeavesTheOldRoutes(CapturedOutput log) {
		try (LiveApplication app = start(answering("one"))) {
			app.write(answering("two"));
			assertThat(refresh(app).text()).contains("stoma.routes.a");
			assertThat(app.get("/a").text()).isEqualTo("two");

			app.write(answering("three").replace("path", "pth") + "other: 1\n");
			assertThat(refresh(app).status()).isEqualTo(200);
			assertThat(app.get("/a").text()).isEqualTo("two");
			assertThat(log).contains("the old ones still serve", "Did you mean 'path'?");

			app.write("");
			refresh(app);
			assertThat(app.get("/a").text()).isEqualTo("two");

			app.write(answering("four").replace(".a:", ".b:").replace("/a", "/b"));
			refresh(app);
			assertThat(app.get("/b").text()).isEqualTo("four");
			assertThat(app.get("/a").status()).isEqualTo(404);
		}
	}

	@Test
	void sourceThatIsAddedAfterAReloadIsRead() {
		try (LiveApplication app = start(answering("one"))) {
			app.reload(answering("\"${word:two}\""));
			app.context().getBean(EnvironmentManager.class).setProperty("word", "three");
			assertThat(app.get("/a").text()).isEqualTo("three");
		}
	}

	@Test
	void eventOnAnEventLoopDoesNotBlockIt() {
		try (LiveApplication app = start(answering("one"))) {
			app.write(answering("two"));
			Schedulers.parallel().schedule(() -> app.context().publishEvent(new EnvironmentChangeEvent(Set.of())));
			await().until(() -> app.get("/a").text().equals("two"));
		}
	}

	@Test
	void changesToResilience4jAreReportedAsTakingARestart(CapturedOutput log) {
		try (LiveApplication app = start(answering("one") + RETRY + "ATTEMPTS: 2\n")) {
			app.reload(answering("two") + RETRY + "ATTEMPTS: 2\n");
			assertThat(log).doesNotContain("takes a restart");

			app.reload(answering("two") + RETRY + "ATTEMPTS: 3\n");
			assertThat(log).contains("resilience4j.retry.instances.twice.max-attempts changed, which takes a restart");

			assertThatThrownBy(
					() -> app.reload(answering("two") + "resilience4j.retry.instances.added.max-attempts: 2\n"
							+ "stoma.policies: [{type: retry, instance: added}]\n"))
				.hasMessageContaining(
						"'added' was not under resilience4j.retry.instances at start-up, and a new instance takes a restart");
		}
	}

	private LiveApplication start(String yaml) {
		return new LiveApplication(this.folder, yaml, List.of(), "--test.libraries=cloud",
				"--management.endpoints.web.exposure.include=refresh");
	}

	private static String answering(String body) {
		return "stoma.routes.a: {path: /a, policies: [{type: mock, body: " + body + "}]}\n";
	}

	private static RawMessage refresh(LiveApplication app) {
		return app.request("POST", "/actuator/refresh", null);
	}

}
