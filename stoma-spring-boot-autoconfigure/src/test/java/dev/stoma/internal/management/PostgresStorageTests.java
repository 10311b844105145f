package dev.stoma.internal.management;

import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.internal.management.database.DatabaseLocation;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import io.zonky.test.db.postgres.util.LinuxUtils;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

@ExtendWith(OutputCaptureExtension.class)
class PostgresStorageTests extends StorageContract {

	private static final String PASSWORD = "the-databases-password";

	private static final AtomicInteger DATABASES = new AtomicInteger();

	private static EmbeddedPostgres postgres;

	private final String name = "gateway" + DATABASES.incrementAndGet();

	@BeforeAll
	static void startPostgres() throws IOException {
		// PostgreSQL refuses to run as root, so the library gives it a user namespace.
		assumeTrue(!System.getProperty("user.name").equals("root") || LinuxUtils.isUnshareAvailable(),
				"As root, PostgreSQL needs unshare");
		postgres = EmbeddedPostgres.builder()
			.setServerConfig("fsync", "off")
			.setServerConfig("listen_addresses", "127.0.0.1")
			.setPGStartupWait(Duration.ofSeconds(40))
			.start();
	}

	@AfterAll
	static void stopPostgres() throws IOException {
		if (postgres != null) {
			postgres.close();
		}
	}

	@BeforeEach
	void createDatabase() throws SQLException {
		administer("create database " + this.name);
	}

	private static void administer(String statement) throws SQLException {
		try (Connection connection = DriverManager.getConnection(url("postgres"), "postgres", "")) {
			connection.createStatement().execute(statement);
		}
	}

	private static String url(String database) {
		return "jdbc:postgresql://127.0.0.1:" + postgres.getPort() + "/" + database;
	}

	@Override
	DatabaseLocation location() {
		return new DatabaseLocation(url(this.name) + "?password=" + PASSWORD, "postgres", PASSWORD, null);
	}

	@Override
	String fixture() {
		return "schema-1-postgresql.sql";
	}

	private void takeAway() throws SQLException {
		administer("alter database " + this.name + " allow_connections false");
		administer("select pg_terminate_backend(pid) from pg_stat_activity where datname = '" + this.name + "'");
	}

	private void bringBack() throws SQLException {
		administer("alter database " + this.name + " allow_connections true");
	}

	@Test
	void withTheDatabaseDownTheGatewayServesOnAndCounts(CapturedOutput log) throws SQLException {
		connect().store("routes/new", route("/new"));
		String key = this.admin.keyFor("acme", "{plan: free}");
		takeAway();
		this.admin.putYaml("plans/gold", "{}").refused(503, "database_unavailable");
		this.admin.get("/new").passed();
		this.admin.get("/paid/x", key).passed();
		await().until(() -> !this.admin.read("status").at("/database/available").asBoolean());
		assertThat(this.admin.read("warnings").toString()).contains("unavailable").doesNotContain(PASSWORD);
		bringBack();
		await().atMost(Duration.ofSeconds(20)).until(() -> this.admin.putYaml("plans/gold", "{}").status() == 201);
		this.admin.synchronize();
		assertThat(connect().read("consumers/acme/usage").at("/quota/used").asInt()).isEqualTo(1);
		assertThat(log.getAll()).contains("is available again").doesNotContain(PASSWORD);
	}

	@Test
	void aWriteThatFailsAtItsEndLeavesNothing() throws SQLException {
		connect();
		execute("alter table stoma_revisions add check (name <> 'new')");
		this.admin.putYaml("routes/new", route("/new")).refused(503, "database_unavailable");
		assertThat(this.admin.get("/new").status()).isEqualTo(404);
		assertThat(count("stoma_documents")).isZero();
		this.admin.store("routes/other", route("/new"));
	}

	@Test
	void anApplicationIsNotReadyUntilItHasReadTheDatabase() throws SQLException {
		connect().store("routes/new", route("/new"));
		String key = this.admin.keyFor("acme", "{plan: free}");
		stop(this.admin);
		takeAway();
		AdminApplication application = new AdminApplication(
				AdminClient.BASE.replace("/paid/**,", "/paid/**, upstream: '${UPSTREAM}',"),
				"UPSTREAM=" + this.upstream.url(), "stoma.database.url=" + url(this.name),
				"stoma.database.username=postgres", "management.endpoint.health.probes.enabled=true");
		this.resources.push(application);
		assertThat(application.get("/actuator/health/readiness").status()).isEqualTo(503);
		application.get("/actuator/health/liveness").passed();
		application.get("/paid/x", key).refused(503, "auth_unavailable");
		bringBack();
		await().until(() -> application.get("/actuator/health/readiness").status() == 200);
		application.get("/new").passed();
		application.get("/paid/x", key).passed();
	}

}
