package dev.stoma.internal.hooks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

import dev.stoma.autoconfigure.StomaAutoConfiguration;
import dev.stoma.autoconfigure.StomaServerAutoConfiguration;
import dev.stoma.autoconfigure.StomaStoreAutoConfiguration;
import io.netty.channel.ChannelDuplexHandler;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import reactor.netty.NettyPipeline;
import reactor.netty.http.server.HttpServer;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizerBeanPostProcessor;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.FileSystemResource;
import org.springframework.security.access.AccessDeniedException;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class HookCheckTests {

	@Test
	void everyHookFitsTheVersionsAtHand(CapturedOutput log) {
		new SpringApplicationBuilder(App.class)
			.run("--server.port=0", "--server.address=127.0.0.1", "--management.server.port=0",
					"--management.server.address=127.0.0.1", "--test.libraries=security")
			.close();
		assertThat(log).contains("Stoma gateway").doesNotContain("but loses");
	}

	@Test
	void handlerUnderAnotherNameIsAMisfit() {
		HttpServer renamed = HttpServer.create()
			.doOnChannelInit((observer, channel, address) -> channel.pipeline()
				.replace(NettyPipeline.ReactiveBridge, "renamed", new ChannelDuplexHandler()));
		assertThat(HookCheck.misfitsOf(renamed)).contains(Hook.APPLICATION_BRIDGE)
			.doesNotContain(Hook.HTTP_CODEC, Hook.REQUEST_QUEUE);
	}

	@Test
	void anotherServerIsReportedWithWhatIsLost(CapturedOutput log) {
		new ApplicationContextRunner()
			.withConfiguration(AutoConfigurations.of(StomaAutoConfiguration.class, StomaStoreAutoConfiguration.class,
					StomaServerAutoConfiguration.class))
			.withBean(WebServerFactoryCustomizerBeanPostProcessor.class)
			.withBean(OtherServerFactory.class)
			.run((context) -> assertThat(log).contains("is not Boot's factory for Reactor Netty",
					"loses all of stoma.server, the bound on pipelined requests"));
	}

	@Test
	void applicationFileUnderAnotherNameIsAMisfit(@TempDir Path folder) throws IOException {
		FileSystemResource file = new FileSystemResource(
				Files.writeString(folder.resolve("application.yml"), "stoma.name: a"));
		StandardEnvironment environment = new StandardEnvironment();
		environment.getPropertySources().addLast(new YamlPropertySourceLoader().load("renamed", file).get(0));
		assertThat(HookCheck.misfitsOf(environment, null)).containsExactly(Hook.CONFIG_FILES);
	}

	@Test
	void securityExceptionUnderAnotherNameIsAMisfit() {
		assertThat(HookCheck.misfitsOf(new StandardEnvironment(), new FilteredClassLoader(AccessDeniedException.class)))
			.containsExactly(Hook.SECURITY_EXCEPTIONS);
	}

	@EnableAutoConfiguration
	static class App {

	}

	static class OtherServerFactory implements WebServerFactory {

	}

}
