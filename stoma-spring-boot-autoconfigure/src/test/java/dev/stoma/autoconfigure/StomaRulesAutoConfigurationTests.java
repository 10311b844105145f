package dev.stoma.autoconfigure;

import java.util.ArrayList;
import java.util.List;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;

import dev.stoma.rules.DecisionEvent;
import dev.stoma.rules.Rule;
import dev.stoma.rules.RuleContext;
import dev.stoma.rules.RuleEntry;
import dev.stoma.rules.RuleRegistry;
import dev.stoma.rules.Rules;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class StomaRulesAutoConfigurationTests {

	private final ApplicationContextRunner runner = new ApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(StomaRulesAutoConfiguration.class))
		.withUserConfiguration(Beans.class);

	@Test
	void registersBeansWithTheirTypes() {
		this.runner.run((context) -> {
			RuleRegistry registry = context.getBean(RuleRegistry.class);
			assertThat(registry.rule("positive", Integer.class).test(1)).isTrue();
			assertThat(registry.withDomain("text")).extracting(RuleEntry::id).containsExactly("blank");
			assertThat(registry.rule("blank", String.class).test("x", RuleContext.empty().withTenant("acme"))).isTrue();
			assertThatIllegalArgumentException().isThrownBy(() -> registry.rule("positive", String.class));
		});
	}

	@Test
	void publishesEachDecisionOnce() {
		this.runner.withBean(SimpleMeterRegistry.class).run((context) -> {
			Rule<String> registered = context.getBean(RuleRegistry.class).rule("blank", String.class);
			registered.test("x");
			registered.test("x", RuleContext.empty().withTenant("acme"));
			context.getBean(Service.class).blank().test("x");
			assertThat(context.getBean(Beans.class).events).extracting(DecisionEvent::toString)
				.containsExactly("blank: FAILED", "blank: PASSED", "blank: FAILED");
			assertThat(context.getBean(MeterRegistry.class)
				.get("gateway.rule.decisions")
				.tags("rule", "blank", "outcome", "failed")
				.timer()
				.count()).isEqualTo(2);
		});
	}

	@Test
	void eventsNeedNoMicrometer() {
		this.runner.withClassLoader(new FilteredClassLoader("io.micrometer.core")).run((context) -> {
			context.getBean(Service.class).blank().test("");
			assertThat(context).doesNotHaveBean(RuleMeters.class);
			assertThat(context.getBean(Beans.class).events).hasSize(1);
		});
	}

	@Test
	void isOffWithTheGateway() {
		this.runner.withPropertyValues("stoma.enabled=false")
			.run((context) -> assertThat(context).doesNotHaveBean(RuleRegistry.class));
	}

	record Service(Rule<String> blank) {
	}

	@Configuration(proxyBeanMethods = false)
	static class Beans {

		final List<DecisionEvent> events = new ArrayList<>();

		@Bean
		Rule<Integer> positive() {
			return Rule.of("Positive", (number) -> number > 0);
		}

		@Bean
		Rule<String> blank() {
			return Rule.of("Blank", String::isBlank);
		}

		@Bean
		RuleEntry<String> blankEntry(Rule<String> blank) {
			return RuleEntry.of("blank", String.class, blank).withDomain("text");
		}

		@Bean
		RuleEntry<String> acmeBlank() {
			return RuleEntry.of("blank", String.class, Rules.always()).forTenant("acme");
		}

		@Bean
		Service service(Rule<String> blank) {
			return new Service(blank);
		}

		@EventListener
		void on(DecisionEvent event) {
			this.events.add(event);
		}

	}

}
