package dev.stoma.autoconfigure;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.PolicyFactory;
import dev.stoma.internal.config.BuiltInPolicies;
import dev.stoma.internal.config.StomaSettings;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.junit.jupiter.api.Test;

import org.springframework.aot.generate.ClassNameGenerator;
import org.springframework.aot.generate.DefaultGenerationContext;
import org.springframework.aot.generate.GeneratedFiles;
import org.springframework.aot.generate.InMemoryGeneratedFiles;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.boot.web.embedded.netty.NettyServerCustomizer;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.aot.ApplicationContextAotGenerator;
import org.springframework.javapoet.ClassName;

import static org.assertj.core.api.Assertions.assertThat;

class StomaRuntimeHintsTests {

	private final RuntimeHints hints = new RuntimeHints();

	@Test
	void everyOptionOfEveryListedPolicyCanBeBound() {
		new StomaRuntimeHints().registerHints(this.hints, getClass().getClassLoader());
		assertThat(BuiltInPolicies.factories()).isNotEmpty()
			.allSatisfy((factory) -> assertBindable(factory.optionsType()));
		Stream
			.of(StomaSettings.class, StomaSettings.Redis.class, UpstreamOptions.class, UpstreamOptions.Address.class,
					UpstreamOptions.Lambda.class)
			.forEach(this::assertBindable);
	}

	@Test
	void resourcesAndProxiesAreRegistered() {
		new StomaRuntimeHints().registerHints(this.hints, getClass().getClassLoader());
		assertThat(this.hints).matches(RuntimeHintsPredicates.resource().forResource("META-INF/dev.stoma.policies"))
			.matches(RuntimeHintsPredicates.resource().forResource("dev/stoma/store/redis/rate-limit-take.lua"))
			.matches(RuntimeHintsPredicates.proxies().forInterfaces(GatewayExchange.class))
			.matches(RuntimeHintsPredicates.proxies().forInterfaces(NettyServerCustomizer.class));
	}

	@Test
	void processingCoversTheApplicationsOwnOptionsAndLeavesDefinitionsToRunTime() throws IOException {
		InMemoryGeneratedFiles files = new InMemoryGeneratedFiles();
		DefaultGenerationContext generation = new DefaultGenerationContext(
				new ClassNameGenerator(ClassName.get(Application.class)), files, this.hints);
		try (AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext()) {
			TestPropertyValues.of("stoma.definitions.onlyAtBuildTime.type=cors").applyTo(context);
			context.register(Application.class, StomaAutoConfiguration.class);
			new ApplicationContextAotGenerator().processAheadOfTime(context, generation);
		}
		generation.writeGeneratedContent();
		assertBindable(Greeting.class);
		assertBindable(Language.class);
		for (String name : files.getGeneratedFiles(GeneratedFiles.Kind.SOURCE).keySet()) {
			assertThat(files.getGeneratedFileContent(GeneratedFiles.Kind.SOURCE, name))
				.doesNotContain("onlyAtBuildTime");
		}
	}

	private void assertBindable(Class<?> type) {
		assertThat(OptionFields.of(type))
			.allMatch((field) -> RuntimeHintsPredicates.reflection().onField(field).test(this.hints));
		assertThat(type.getDeclaredConstructors()).allMatch((constructor) -> RuntimeHintsPredicates.reflection()
			.onConstructor(constructor)
			.invoke()
			.test(this.hints));
	}

	record Greeting(Map<String, List<Language>> languages) {
	}

	record Language(String word, Duration pause) {
	}

	@Configuration(proxyBeanMethods = false)
	static class Application {

		@Bean
		PolicyFactory<Greeting> greeting() {
			return PolicyFactory.of("greeting", Greeting.class,
					(options, context) -> (exchange, chain) -> chain.next(exchange));
		}

	}

}
