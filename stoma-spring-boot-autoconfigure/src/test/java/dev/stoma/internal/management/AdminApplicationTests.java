package dev.stoma.internal.management;

import java.nio.file.Path;

import javax.sql.DataSource;

import dev.stoma.autoconfigure.StomaAutoConfiguration;
import dev.stoma.autoconfigure.StomaManagementAutoConfiguration;
import dev.stoma.autoconfigure.StomaStoreAutoConfiguration;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.util.function.ThrowingSupplier;

import static org.assertj.core.api.Assertions.assertThat;

class AdminApplicationTests {

	private static final String ADMIN = """
			stoma:
			  edition: 2
			  routes:
			    admin:
			      path: /_stoma/**
			      policies: [{type: api-key-auth, keys: [{name: ops, key: ops-key, roles: [admin]}]}, {type: admin-api, write-roles: [admin]}]
			""";

	private static final String MOCK = "policies: [{type: mock, allow-in-production: true, body: stored}]";

	@TempDir
	Path folder;

	private ReactiveWebApplicationContextRunner runner(String yaml) {
		return new ReactiveWebApplicationContextRunner()
			.withConfiguration(AutoConfigurations.of(StomaAutoConfiguration.class, StomaStoreAutoConfiguration.class,
					StomaManagementAutoConfiguration.class))
			.withPropertyValues("stoma.data-dir=" + this.folder.resolve("data"))
			.withInitializer((context) -> context.getEnvironment()
				.getPropertySources()
				.addLast(ThrowingSupplier.of(() -> DocsExample.properties("gateway.yml", yaml)).get()));
	}

	@Test
	void aManagementRouteIsServedOnActuatorsPortAlone() {
		String yaml = ADMIN
				+ "      listener: management\n    breaking: {path: /breaking, policies: [circuit-breaker], upstream: '"
				+ RawServer.deadUrl() + "'}\n"
				+ "    rest: {path: /**, listener: management, policies: [{type: mock, allow-in-production: true, body: rest}]}\n";
		try (AdminApplication application = new AdminApplication(yaml, "management.server.port=0",
				"management.server.address=127.0.0.1", "stoma.data-dir=" + this.folder)) {
			assertThat(application.get("/_stoma/api/session", AdminClient.OPERATOR).status()).isEqualTo(404);
			assertThat(application.manage("GET", "/breaking", null).text()).isEqualTo("rest");
			application.manage("GET", "/actuator/health", null).says("UP");
			assertThat(store(application, "{path: /new, " + MOCK + "}").status()).isEqualTo(201);
			assertThat(application.get("/new").text()).isEqualTo("stored");
			store(application, "{path: /own/7, " + MOCK + "}").refused(422, "invalid_configuration")
				.says("the application's own");
			store(application, "{path: /own/**, " + MOCK + "}").passed();
			assertThat(application.get("/own/7").text()).isEqualTo("own");

			application
				.manage("GET", "/_stoma/api/explain?path=/_stoma/&listener=management", null, AdminClient.OPERATOR)
				.says("\"route\":\"admin\"");
			application.get("/breaking");
			Reply circuits = application.manage("GET", "/_stoma/api/circuits", null, AdminClient.OPERATOR)
				.says("breaking");
			ApiDescription.check("GET", "circuits", circuits);
			assertThat(application.context.getBeanNamesForType(DataSource.class)).isEmpty();
			assertThat(this.folder.resolve("stoma.mv.db")).exists();
		}
	}

	private static Reply store(AdminApplication application, String yaml) {
		return application.manage("PUT", "/_stoma/api/routes/new", yaml, AdminClient.OPERATOR,
				"Content-Type: application/yaml");
	}

	@Test
	void aStoredRouteCannotTakeActuatorsPaths() {
		try (AdminApplication application = new AdminApplication(ADMIN, "stoma.data-dir=" + this.folder)) {
			Reply.of(application.client("local.server.port"), "PUT", "/_stoma/api/routes/new",
					"{path: /actuator/health, " + MOCK + "}", AdminClient.OPERATOR, "Content-Type: application/yaml")
				.refused(422, "invalid_configuration")
				.says("Actuator's paths");
		}
	}

	@Test
	void aManagementRouteNeedsSuchAPort() {
		runner(ADMIN + "      listener: management\n").run((context) -> assertThat(context).getFailure()
			.rootCause()
			.hasMessageContaining("management.server.port"));
		assertThat(this.folder).isEmptyDirectory();
	}

	@Test
	void anApiThatOnlyReadsWritesNoFile() {
		runner(ADMIN.replace(", write-roles: [admin]", ""))
			.run((context) -> assertThat(context.getBean(ManagedGateway.class).database()).isNull());
		assertThat(this.folder).isEmptyDirectory();
	}

	@Test
	void aMissingLibraryIsNamed() {
		runner(ADMIN).withClassLoader(new FilteredClassLoader("org.h2", "org.flywaydb"))
			.run((context) -> assertThat(context).getFailure()
				.rootCause()
				.hasMessageContaining("Add the dependencies org.flywaydb:flyway-core, com.h2database:h2"));
	}

	@Test
	void aDatabasesUrlIsCheckedAndNeverQuoted() {
		runner(ADMIN).withPropertyValues("stoma.database.url=jdbc:mysql://user:hidden@db/stoma")
			.run((context) -> assertThat(context).getFailure()
				.rootCause()
				.hasMessageContaining("Give a PostgreSQL URL")
				.hasMessageNotContaining("hidden"));
	}

}
