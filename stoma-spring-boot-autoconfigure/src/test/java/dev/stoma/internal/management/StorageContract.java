package dev.stoma.internal.management;

import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.internal.management.database.DatabaseLocation;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Reply;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Test;

import org.springframework.core.io.ClassPathResource;

import static dev.stoma.internal.management.AdminClient.column;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

/** What holds on each database. Every test has a new, empty one. */
abstract class StorageContract extends AdminFixture {

	/** The key of the consumer in the fixtures. */
	private static final String FIXTURE_KEY = "x-api-key: fixture-key";

	abstract DatabaseLocation location();

	/** The dump of a database that schema version 1 wrote. */
	abstract String fixture();

	AdminClient connect(String... files) {
		return start(builder(files).bean("database", location()));
	}

	void stop(AdminClient gateway) {
		this.resources.remove(gateway);
		gateway.close();
	}

	Connection connection() throws SQLException {
		return DriverManager.getConnection(location().url(), location().username(), location().password());
	}

	void execute(String statements) throws SQLException {
		try (Connection connection = connection(); Statement statement = connection.createStatement()) {
			statement.execute(statements);
		}
	}

	long count(String table) throws SQLException {
		try (Connection connection = connection();
				ResultSet rows = connection.createStatement().executeQuery("select count(*) from " + table)) {
			rows.next();
			return rows.getLong(1);
		}
	}

	@Test
	void everythingOutlivesARestart() {
		connect().store("routes/new", route("/new"));
		String key = this.admin.keyFor("acme", "{plan: free, metadata: {name: \"Zo\u00eb\"}}");
		this.admin.get("/paid/x", key).passed();
		this.admin.get("/paid/x", key).passed();
		stop(this.admin);
		connect().get("/new").passed();
		this.admin.get("/paid/x", key).passed();
		this.admin.get("/paid/x", key).refused(429, "quota_exceeded");
		assertThat(this.admin.read("consumers/acme").at("/metadata/name").asText()).isEqualTo("Zo\u00eb");
		assertThat(this.admin.read("revisions").get("items")).hasSize(3);
	}

	@Test
	void anotherGatewayFollowsByItself() {
		AdminClient one = connect();
		AdminClient other = connect();
		one.store("routes/new", route("/new"));
		String key = one.keyFor("acme", "{plan: free}");
		await().atMost(Duration.ofSeconds(10)).until(() -> other.get("/paid/x", key).status() == 200);
		other.get("/new").passed();
		one.delete("consumers/acme");
		one.delete("routes/new");
		other.synchronize();
		other.get("/paid/x", key).unauthorized();
		assertThat(other.get("/new").status()).isEqualTo(404);
	}

	@Test
	void writesOnTwoGatewaysCannotTogetherBeFaulty() {
		List<AdminClient> both = List.of(connect(), connect());
		AtomicInteger turn = new AtomicInteger();
		List<Integer> statuses = GatewayFixture.together(12, () -> {
			int i = turn.getAndIncrement();
			return both.get(i % 2).putYaml("routes/r" + i, route("/path" + i / 2));
		}).stream().map((reply) -> reply.join().status()).sorted().toList();
		assertThat(statuses).containsExactly(201, 201, 201, 201, 201, 201, 422, 422, 422, 422, 422, 422);
		both.get(0).store("plans/gold", "{}");
		both.get(1).store("consumers/acme", "{plan: gold}");
		both.get(0).delete("plans/gold").refused(422, "invalid_configuration");
		GatewayFixture.together(10, () -> both.get(turn.getAndIncrement() % 2).api("POST", "consumers/acme/keys", null))
			.forEach(CompletableFuture::join);
		for (AdminClient gateway : both) {
			gateway.synchronize();
			assertThat(gateway.read("consumers/acme").get("keys")).hasSize(10);
			assertThat(gateway.read("routes?source=stored").get("total").asInt()).isEqualTo(6);
			assertThat(gateway.revision()).isEqualTo(18);
		}
	}

	@Test
	void gatewaysAddUpTheirCounts() {
		AdminClient one = connect();
		String key = one.keyFor("acme", "{plan: free}");
		AdminClient other = connect();
		one.get("/paid/x", key).passed();
		other.get("/paid/x", key).passed();
		List.of(one, other, one).forEach(AdminClient::synchronize);
		one.get("/paid/x", key).passed();
		List.of(one, other).forEach(AdminClient::synchronize);
		other.get("/paid/x", key).refused(429, "quota_exceeded");
		this.clock.advance(Duration.ofDays(31));
		other.get("/paid/x", key).passed();
		List.of(other, one).forEach(AdminClient::synchronize);
		assertThat(one.read("consumers/acme/usage").at("/quota/used").asInt()).isEqualTo(1);
	}

	@Test
	void theLogOfCountsIsReplacedByItsTotals() throws SQLException {
		connect().store("consumers/acme", "{plan: free}");
		long end = this.clock.instant().getEpochSecond() + 60;
		execute("insert into stoma_usage values " + IntStream.rangeClosed(1, 700)
			.mapToObj((i) -> "(%d, 'acme %d %d %2$d %3$d %2$d %3$d\nold 1 1 1 1 1 1\n')".formatted(i, end, i))
			.collect(Collectors.joining(",")));
		this.admin.synchronize();
		assertThat(count("stoma_usage")).isEqualTo(1);
		assertThat(connect().read("consumers/acme/usage").at("/used/day").asInt()).isEqualTo(700);
	}

	@Test
	void aLineOfCountsMayLeaveOutTheEndsOfTheLineBeforeIt() throws SQLException {
		connect().store("consumers/acme", "{plan: free}");
		long end = this.clock.instant().getEpochSecond() + 60;
		execute("insert into stoma_usage values (1, 'first %d 1 %1$d 1 %1$d 1\nacme 4 5 6\n')".formatted(end));
		this.admin.synchronize();
		assertThat(this.admin.read("consumers/acme/usage").at("/used/day").asInt()).isEqualTo(5);
	}

	@Test
	void theCountsOfManyConsumersSurviveARestart() {
		connect();
		List<String> names = List.of("a", "b", "c");
		for (String name : names) {
			this.admin.store("consumers/" + name, "{plan: free, keys: [key-of-" + name + "]}");
			IntStream.rangeClosed(1, 1 + names.indexOf(name) % 2)
				.forEach((i) -> this.admin.get("/paid/x", "x-api-key: key-of-" + name).passed());
		}
		this.admin.synchronize();
		connect();
		assertThat(names).map((name) -> this.admin.read("consumers/" + name + "/usage").at("/used/month").asInt())
			.containsExactly(1, 2, 1);
	}

	@Test
	void aConsumerWhoseOldCountsWereForgottenIsCountedAgain() throws SQLException {
		connect().store("consumers/acme", "{plan: free, keys: [key-of-acme]}");
		this.admin.get("/paid/x", "x-api-key: key-of-acme").passed();
		this.admin.synchronize();
		this.clock.advance(Duration.ofDays(40));
		// Enough rows to have the log compacted.
		execute("insert into stoma_usage values "
				+ IntStream.rangeClosed(100, 800).mapToObj("(%d, '')"::formatted).collect(Collectors.joining(",")));
		this.admin.synchronize();
		assertThat(count("stoma_usage")).isEqualTo(1);
		this.admin.get("/paid/x", "x-api-key: key-of-acme").passed();
		assertThat(this.admin.read("consumers/acme/usage").at("/used/month").asInt()).isEqualTo(1);
	}

	@Test
	void aGatewayNoticesADatabaseThatWasPutBackFromABackup() throws SQLException {
		connect().store("routes/kept", route("/kept"));
		this.admin.store("routes/lost", route("/lost"));
		execute("delete from stoma_revisions where revision = 2; delete from stoma_documents where name = 'lost'");
		this.admin.synchronize();
		this.admin.get("/kept").passed();
		assertThat(this.admin.get("/lost").status()).isEqualTo(404);
	}

	@Test
	void aDamagedRowCostsOnlyItself() throws SQLException {
		connect().store("routes/kept", route("/kept"));
		stop(this.admin);
		execute("insert into stoma_documents values ('route', 'bad', 'path: [', 1), ('consumer', 'bad', '{', 1), ('plan', 'bad', 'x', 1)");
		connect().get("/kept").passed();
		assertThat(column(this.admin.read("routes?q=faulty").get("items"), "id")).containsExactly("bad");
		assertThat(this.admin.delete("routes/bad").status()).isEqualTo(204);
	}

	@Test
	void aSchemaThatAKillLeftHalfMadeIsFinished() throws SQLException {
		stop(connect());
		execute("drop table stoma_usage; drop table stoma_revisions; delete from \"stoma_schema_history\" where \"version\" = '1'");
		connect().store("plans/gold", "{}");
		assertThat(List.of(count("stoma_locks"), count("stoma_revisions"))).containsExactly(2L, 1L);
	}

	@Test
	void itSharesASchemaWithTheApplication() throws SQLException {
		execute("create table orders (id int); insert into orders values (1)");
		connect().store("plans/gold", "{}");
		assertThat(count("orders")).isEqualTo(1);
	}

	@Test
	void aDatabaseFromALaterReleaseIsRefusedUntouched() throws SQLException {
		connect().store("routes/kept", route("/kept"));
		execute("insert into \"stoma_schema_history\" select 99, '2', 'later', 'SQL', 'V2__later.sql', 0, 'x', now(), 0, true");
		this.admin.putYaml("plans/gold", "{}").refused(503, "database_unavailable");
		this.admin.get("/kept").passed();
		stop(this.admin);
		assertThatThrownBy(this::connect).hasMessageContaining("from a later release");
		assertThat(List.of(count("stoma_documents"), count("stoma_revisions"))).containsExactly(1L, 1L);
	}

	@Test
	void schemaVersionOneIsStillRead() throws Exception {
		execute(new ClassPathResource(fixture(), StorageContract.class).getContentAsString(StandardCharsets.UTF_8));
		this.clock.set(Instant.parse("2030-01-15T12:30:00Z"));
		Reply reply = connect().get("/fixture", FIXTURE_KEY).passed();
		assertThat(reply.text() + " " + reply.headers().getFirst("x-quota-remaining")).isEqualTo("acme 2 97");
		this.admin.get("/fixture", "x-api-key: revoked-key").unauthorized();
		assertThat(column(this.admin.read("revisions").get("items"), "action")).containsExactly("revoke-key", "create",
				"create", "create");
		this.admin.api("POST", "revisions/3/restore", null).passed();
		// A released migration must never change, as Flyway would refuse to go on from
		// it.
		assertThat(Flyway.configure()
			.dataSource(location().url(), location().username(), location().password())
			.table("stoma_schema_history")
			.locations("classpath:dev/stoma/internal/management/database/migration")
			.load()
			.validateWithResult().validationSuccessful).isTrue();
	}

	/**
	 * Writes what the fixtures hold. For a new schema version, dump the database after
	 * this.
	 */
	@Test
	void whatTheFixturesHoldCanBeWritten() throws SQLException {
		this.clock.set(Instant.parse("2030-01-15T12:00:00Z"));
		connect().store("routes/fixture", """
				path: /fixture
				policies:
				  - {type: api-key-auth, consumers: true}
				  - plan
				  - {type: mock, allow-in-production: true, body: "#{principal} #{claim('tier')}"}
				""");
		this.admin.store("plans/gold",
				"{rate: {max: 10, window: 1s}, quota: {max: 100, per: month}, routes: [fixture]}");
		this.admin.store("consumers/acme", """
				plan: gold
				roles: [partner]
				metadata: {tier: 2}
				keys: [{id: live, key: fixture-key, expires: 2999-01-01}, {id: gone, key: revoked-key}]
				subjects: [{issuer: "https://id.test", subject: client-7}]
				""");
		this.admin.delete("consumers/acme/keys/gone");
		this.admin.get("/fixture", FIXTURE_KEY).passed();
		this.admin.get("/fixture", FIXTURE_KEY).passed();
		stop(this.admin);
		assertThat(count("stoma_documents")).isEqualTo(3);
	}

}
