package dev.stoma.sample;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import dev.stoma.autoconfigure.StomaAutoConfiguration;
import dev.stoma.autoconfigure.StomaRulesAutoConfiguration;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;

class RulesDemoTests {

	private final ReactiveWebApplicationContextRunner runner = new ReactiveWebApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(StomaAutoConfiguration.class, StomaRulesAutoConfiguration.class))
		.withUserConfiguration(RulesDemo.class);

	@Test
	void theRuleBeanGuardsTheRoute() {
		this.runner.withPropertyValues("sample.demo=true").run((context) -> {
			WebTestClient client = WebTestClient.bindToWebHandler((exchange) -> Mono.empty())
				.webFilter(context.getBean(WebFilter.class))
				.build();
			client.get().uri("/quotes/3").exchange().expectBody(String.class).isEqualTo("Quote for 3");
			client.get().uri("/quotes/30").exchange().expectStatus().isForbidden().expectBody().json("""
					{"details":[{"code":"bad_quantity","message":"Order 1 to 9 items","field":"quantity"}]}""");
		});
	}

	@Test
	void isOffUnlessAskedFor() {
		this.runner.run((context) -> assertThat(context).doesNotHaveBean(RulesDemo.class));
	}

}
