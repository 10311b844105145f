package dev.stoma;

import java.io.IOException;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Keeps the promise that a program written against a release goes on linking.
 */
class PublicApiTests {

	private static final Path RECORD = Path.of("src/test/resources/public-api.txt");

	private static final Pattern NOT_API = Pattern.compile("dev\\.stoma\\.(internal|autoconfigure|actuate)\\..*");

	@Test
	void theApiOnlyGrowsAndOnlyOnPurpose() throws IOException {
		Set<String> current = new ClassFileImporter()
			.importUrl(Policy.class.getProtectionDomain().getCodeSource().getLocation())
			.stream()
			.filter((type) -> !NOT_API.matcher(type.getName()).matches())
			.map(JavaClass::reflect)
			.filter(PublicApiTests::isVisible)
			.flatMap(PublicApiTests::signatures)
			.map((line) -> line.replaceAll("java\\.lang\\.|dev\\.stoma\\.|(public|final|synchronized|default) ", ""))
			.collect(Collectors.toCollection(TreeSet::new));
		assertThat(Files.readAllLines(RECORD)).as("released API that is gone")
			.filteredOn((line) -> !current.contains(line))
			.isEmpty();
		if (Boolean.getBoolean("regenerate")) {
			Files.write(RECORD, current);
		}
		current.removeAll(Files.readAllLines(RECORD));
		assertThat(current).as("new API; if it is meant to be promised, run with -Dregenerate=true").isEmpty();
	}

	private static boolean isVisible(Class<?> type) {
		return Modifier.isPublic(type.getModifiers())
				&& (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
	}

	private static Stream<String> signatures(Class<?> type) {
		Stream<String> supertypes = Stream
			.concat(Stream.ofNullable(type.getSuperclass()), Arrays.stream(type.getInterfaces()))
			.filter((parent) -> parent != Object.class && !NOT_API.matcher(parent.getName()).matches())
			.map((parent) -> " is a " + parent.getName());
		Stream<String> members = Stream
			.<Member[]>of(type.getDeclaredConstructors(), type.getDeclaredMethods(), type.getDeclaredFields())
			.flatMap(Arrays::stream)
			.filter((member) -> !member.isSynthetic()
					&& (member.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0)
			.map((member) -> ": " + member.toString().replace(type.getName() + ".", ""));
		return Stream.of(Stream.of(""), supertypes, members)
			.flatMap(Function.identity())
			.map((line) -> type.getName() + line);
	}

}
