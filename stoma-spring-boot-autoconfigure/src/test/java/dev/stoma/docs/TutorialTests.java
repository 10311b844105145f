package dev.stoma.docs;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.LiveApplication;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.beans.BeanUtils;
import org.springframework.util.ReflectionUtils;

import static org.assertj.core.api.Assertions.assertThat;

/** Follows the tutorial: saves its files, runs its commands, and compares the replies. */
class TutorialTests {

	/** A code block, and the file to save it as if the line before it ends in a name. */
	private static final Pattern BLOCK = Pattern
		.compile("(?ms)(?:`([\\w/.-]+)`:\n\n(?:<!--[^\n]*\n)?)?^```(\\w+)\n(.*?)^```");

	private static final Pattern CURL = Pattern.compile("curl -i (?:-H \"(.*)\" )?localhost:8080(/\\S*)");

	private final Map<String, String> variables = new HashMap<>();

	private final List<String> done = new ArrayList<>();

	@TempDir
	private Path project;

	private int catalogPort;

	private Process catalog;

	private LiveApplication gateway;

	@Test
	void worksAsShown() throws Exception {
		List<MatchResult> blocks = BLOCK.matcher(DocsExample.page("tutorial.md")).results().toList();
		try (RawServer free = new RawServer()) {
			this.catalogPort = free.port();
		}
		Path classes = compile(blocks);
		ClassLoader before = Thread.currentThread().getContextClassLoader();
		URL[] path = { classes.toUri().toURL(),
				Files.createDirectories(this.project.resolve("src/main/resources")).toUri().toURL() };
		try (URLClassLoader loader = new URLClassLoader(path, before)) {
			Thread.currentThread().setContextClassLoader(loader);
			for (MatchResult block : blocks) {
				follow(block, loader);
			}
		}
		finally {
			Thread.currentThread().setContextClassLoader(before);
			stopGateway();
			if (this.catalog != null) {
				this.catalog.destroyForcibly().waitFor();
			}
		}
		assertThat(this.done).contains("200", "401", "429", "test");
	}

	@Test
	void pomHasThisProjectsVersions() throws IOException {
		Pattern version = Pattern.compile("<version>.*</version>");
		List<String> ours = version.matcher(DocsExample.read(DocsExample.PROJECT.resolve("pom.xml")))
			.results()
			.limit(2)
			.map(MatchResult::group)
			.toList();
		assertThat(version.matcher(DocsExample.page("tutorial.md")).results().map(MatchResult::group))
			.containsAll(ours);
	}

	private Path compile(List<MatchResult> blocks) throws IOException {
		Path classes = Files.createDirectory(this.project.resolve("classes"));
		List<String> arguments = new ArrayList<>(
				List.of("-proc:none", "-d", classes.toString(), "-cp", System.getProperty("java.class.path")));
		for (MatchResult block : blocks) {
			if (block.group(2).equals("java")) {
				arguments.add(save(block).toString());
			}
		}
		ByteArrayOutputStream errors = new ByteArrayOutputStream();
		int status = javax.tools.ToolProvider.getSystemJavaCompiler()
			.run(null, null, errors, arguments.toArray(String[]::new));
		assertThat(status).as("%s", errors).isZero();
		return classes;
	}

	private Path save(MatchResult block) throws IOException {
		Path file = this.project.resolve(block.group(1));
		Files.createDirectories(file.getParent());
		return Files.writeString(file, block.group(3).replace("9000", String.valueOf(this.catalogPort)));
	}

	private void follow(MatchResult block, ClassLoader loader) throws Exception {
		switch (block.group(2)) {
			case "sh" -> {
				for (String command : block.group(3).lines().toList()) {
					run(command, loader);
				}
			}
			case "console" -> Stream.of(block.group(3).split("(?m)^\\$ ")).skip(1).forEach(this::curl);
			default -> save(block);
		}
	}

	private void run(String command, ClassLoader loader) throws Exception {
		if (command.startsWith("export ")) {
			String[] variable = command.substring("export ".length()).split("=");
			this.variables.put(variable[0], variable[1]);
		}
		else if (command.equals("java Catalog.java")) {
			this.catalog = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-cp",
					this.project.resolve("classes").toString(), "Catalog")
				.start();
			assertThat(this.catalog.inputReader().readLine()).contains("listening");
		}
		else if (command.equals("mvn spring-boot:run")) {
			stopGateway();
			this.variables.put("spring.reactor.netty.shutdown-quiet-period", "0s");
			this.gateway = new LiveApplication(this.project,
					Files.readString(this.project.resolve("src/main/resources/application.yml")),
					List.of(loader.loadClass("com.example.shop.ShopGateway")),
					this.variables.entrySet().stream().map((variable) -> "--" + variable).toArray(String[]::new));
		}
		else if (command.equals("mvn test")) {
			runTests(loader.loadClass("com.example.shop.RoutesTests"));
		}
		else {
			assertThat(command).as("a command that this test knows")
				.matches("mkdir .*|cd .*|mvn -q install -DskipTests");
		}
	}

	private void runTests(Class<?> type) {
		for (Method method : type.getDeclaredMethods()) {
			if (method.isAnnotationPresent(Test.class)) {
				ReflectionUtils.makeAccessible(method);
				ReflectionUtils.invokeMethod(method, BeanUtils.instantiateClass(type));
				this.done.add("test");
			}
		}
	}

	/**
	 * Sends a command's request. The page shows some of the reply's headers, and "..."
	 * for what varies.
	 */
	private void curl(String transcript) {
		String[] parts = transcript.strip().split("\n\n", 2);
		List<String> head = parts[0].lines().toList();
		Matcher command = CURL.matcher(head.get(0));
		assertThat(command.matches()).as(head.get(0)).isTrue();
		RawMessage reply = this.gateway.get(command.group(2),
				Stream.ofNullable(command.group(1)).map(this::expand).toArray(String[]::new));
		assertThat(reply.start).as(transcript).isEqualTo(head.get(1));
		for (String line : head.subList(2, head.size())) {
			String[] header = line.split(": ", 2);
			assertThat(reply.header(header[0])).as(transcript).matches(pattern(header[1]));
		}
		assertThat(reply.text().strip()).as(transcript).matches(pattern(parts[1]));
		this.done.add(String.valueOf(reply.status()));
	}

	private String expand(String text) {
		return Pattern.compile("\\$(\\w+)").matcher(text).replaceAll((name) -> this.variables.get(name.group(1)));
	}

	private static String pattern(String shown) {
		return Pattern.quote(shown).replace("...", "\\E.+\\Q");
	}

	private void stopGateway() {
		if (this.gateway != null) {
			this.gateway.close();
		}
	}

}
