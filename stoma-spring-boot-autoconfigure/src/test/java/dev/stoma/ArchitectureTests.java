package dev.stoma;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerUpgradeHandler;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import reactor.netty.NettyPipeline;

import org.springframework.http.HttpHeaders;
import org.springframework.util.MultiValueMap;
import org.springframework.util.ReflectionUtils;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.simpleName;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

class ArchitectureTests {

	private static final String TESTS = ArchitectureTests.class.getProtectionDomain()
		.getCodeSource()
		.getLocation()
		.getPath();

	private static final JavaClasses MAIN = new ClassFileImporter()
		.withImportOption(location -> !location.contains(TESTS))
		.importPackages("dev.stoma");

	private static final String HOOKS = "dev.stoma.internal.hooks..";

	/** Libraries whose types differ between Boot versions, or that may be replaced. */
	private static final DescribedPredicate<JavaClass> HIDDEN_LIBRARIES = resideInAnyPackage("com.fasterxml.jackson..",
			"tools.jackson..", "io.netty..", "reactor.netty..", "com.nimbusds..", "io.github.resilience4j..");

	/**
	 * Those that work on Netty's headers or on a body's buffer: the cache and CORS for
	 * speed, shadows and timeouts to watch a body without reading it, compression to
	 * share the server's rules, and gRPC-Web to read trailers.
	 */
	private static final DescribedPredicate<JavaClass> NETTY_POLICIES = resideInAnyPackage("..policy.cache",
			"..policy.cors", "..policy.shadow", "..policy.timeout", "..policy.compress", "..policy.grpcweb")
		.or(simpleName("UploadWatch"));

	/** These pass requests on to a handler. */
	private static final DescribedPredicate<JavaClass> WRAPPERS = simpleName("PerRoutePolicy")
		.or(simpleName("RequestRemovals"))
		.or(simpleName("OptionalAuthenticator"));

	/**
	 * Methods of Spring 6's {@code HttpHeaders} that Spring 7 lacks or declares
	 * differently.
	 */
	private static final Set<String> UNPORTABLE_HEADER_METHODS = Set.of("get", "getOrEmpty", "getOrDefault", "remove",
			"containsKey", "containsValue", "keySet", "values", "entrySet", "putAll", "addIfAbsent", "asSingleValueMap",
			"compute", "computeIfAbsent", "computeIfPresent", "merge", "replace", "replaceAll", "writableHttpHeaders");

	@Test
	void packagesUseOnlyTheLayersBelowThem() {
		// @formatter:off
		layeredArchitecture().consideringOnlyDependenciesInLayers().withOptionalLayers(true)
			.layer("api").definedBy("dev.stoma")
			.layer("spi").definedBy("dev.stoma.spi..")
			.layer("policy").definedBy("dev.stoma.policy..")
			.layer("handlers").definedBy("dev.stoma.internal.policy..")
			.layer("store").definedBy("dev.stoma.store..", "dev.stoma.internal.store..")
			.layer("managed").definedBy("dev.stoma.internal.consumers..", "dev.stoma.internal.admin..")
			.layer("management").definedBy("dev.stoma.internal.management..")
			.layer("openapi").definedBy("dev.stoma.internal.openapi..")
			.layer("rules").definedBy("dev.stoma.rules..")
			.layer("support").definedBy("dev.stoma.internal.support..")
			.layer("hooks").definedBy(HOOKS)
			.layer("expression").definedBy("dev.stoma.internal.expression..")
			.layer("internal").definedBy(resideInAPackage("dev.stoma.internal..").and(not(resideInAnyPackage(
					"dev.stoma.internal.support..", "dev.stoma.internal.expression..", "dev.stoma.internal.store..",
					"dev.stoma.internal.policy..", "dev.stoma.internal.consumers..", "dev.stoma.internal.admin..",
					"dev.stoma.internal.management..", "dev.stoma.internal.openapi..", HOOKS))))
			.layer("wiring").definedBy("dev.stoma.autoconfigure..", "dev.stoma.actuate..")
			.layer("test").definedBy("dev.stoma.test..")
			.whereLayer("api").mayOnlyAccessLayers("expression", "support")
			.whereLayer("spi").mayOnlyAccessLayers("api", "expression", "support")
			.whereLayer("policy").mayOnlyAccessLayers("api", "spi", "managed", "handlers", "store", "rules", "support")
			.whereLayer("handlers").mayOnlyAccessLayers("api", "spi", "managed", "openapi", "store", "rules", "expression", "support")
			.whereLayer("store").mayOnlyAccessLayers("api", "spi", "managed", "support")
			.whereLayer("rules").mayNotAccessAnyLayer()
			.whereLayer("hooks").mayNotAccessAnyLayer()
			.whereLayer("support").mayOnlyAccessLayers("hooks")
			.whereLayer("expression").mayOnlyAccessLayers("support")
			.whereLayer("internal").mayOnlyAccessLayers("api", "spi", "managed", "openapi", "store", "rules", "expression", "support", "hooks")
			.whereLayer("openapi").mayOnlyAccessLayers("api", "spi", "support")
			.whereLayer("managed").mayOnlyAccessLayers("api", "spi", "support")
			.whereLayer("management").mayOnlyAccessLayers("api", "spi", "managed", "policy", "internal", "store", "support")
			.whereLayer("test").mayOnlyAccessLayers("api", "management", "internal", "support")
			.ensureAllClassesAreContainedInArchitecture()
			.check(MAIN);
		// @formatter:on
	}

	@Test
	void packagesFormNoCycles() {
		slices().matching("dev.(**)").should().beFreeOfCycles().check(MAIN);
	}

	@Test
	void onlyTheNamedPoliciesReachBehindTheMessageApi() {
		noClasses()
			.that(resideInAnyPackage("dev.stoma.policy..", "dev.stoma.internal.policy..").and(not(NETTY_POLICIES)))
			.should()
			.dependOnClassesThat(
					resideInAnyPackage("io.netty..", "reactor.netty..").and(not(simpleName("DateFormatter")))
						.or(equivalentTo(MessageParts.class)))
			.check(MAIN);
	}

	@Test
	void onlyHooksFindPlacesInTheServersPipeline() {
		// The connector's own pipelines, toward upstreams, have no server codec.
		noClasses().that()
			.resideOutsideOfPackages(HOOKS, "..internal.proxy")
			.should()
			.accessTargetWhere(describe("a place in a pipeline",
					(access) -> access.getTargetOwner().isAssignableTo(ChannelPipeline.class) && access.getName()
						.matches("add.*|replace|get|context|first.*|last.*|names|remove(First|Last)")))
			.check(MAIN);
		noClasses().that()
			.resideOutsideOfPackage(HOOKS)
			.should()
			.dependOnClassesThat(
					belongToAnyOf(HttpServerCodec.class, HttpServerUpgradeHandler.class, NettyPipeline.class))
			.check(MAIN);
	}

	@Test
	void onlyHooksFindMembersByName() {
		// BreakerClocks bridges two versions of Resilience4j.
		noClasses().that()
			.resideOutsideOfPackage(HOOKS)
			.and()
			.doNotHaveSimpleName("BreakerClocks")
			.should()
			.accessTargetWhere(describe("a look-up by name",
					(access) -> belongToAnyOf(Class.class, ReflectionUtils.class).test(access.getTargetOwner())
							&& access.getTarget()
								.getFullName()
								.matches(".*\\.(find|get|getDeclared)(Method|Field)\\(.*String.*")))
			.check(MAIN);
	}

	/** Reads the sources, because the compiler inlines constants. */
	@Test
	void onlyHooksHoldNamesOfSpringAndReactorNettyAsText() throws IOException {
		Pattern name = Pattern.compile(
				"NettyPipeline\\.|\"reactor\\.(left|right|netty)\\.|\"(org\\.springframework|io\\.netty)\\.[a-z.]+[A-Z]"
						+ "|getClass\\(\\)\\s*\\.get(Simple)?Name\\(\\)\\s*\\.(equals|startsWith|endsWith|contains)");
		// Asking whether an optional library is present relies on its public API alone.
		Pattern presence = Pattern.compile("(isPresent|@Conditional\\w+|@AutoConfiguration\\w*)\\([^)]*\\)");
		List<Path> offenders = new ArrayList<>();
		try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
			for (Path file : files.filter(Files::isRegularFile).toList()) {
				if (!file.getParent().endsWith("hooks")
						&& name.matcher(presence.matcher(Files.readString(file)).replaceAll("")).find()) {
					offenders.add(file);
				}
			}
		}
		assertThat(offenders).isEmpty();
	}

	@Test
	void policyPackagesHoldOnlyPublicTypes() {
		classes().that()
			.resideInAPackage("dev.stoma.policy..")
			.and()
			.areTopLevelClasses()
			.and()
			.doNotHaveSimpleName("package-info")
			.should()
			.bePublic()
			.check(MAIN);
	}

	@Test
	void theClassThatRunsAPolicyIsAHandler() {
		classes().that()
			.resideInAPackage("dev.stoma.internal.policy..")
			.and()
			.areTopLevelClasses()
			.and()
			.implement(Policy.class)
			.and(not(WRAPPERS))
			.should()
			.haveSimpleNameEndingWith("Handler")
			.check(MAIN);
	}

	@Test
	void ruleEngineKnowsNothingOfHttp() {
		noClasses().that()
			.resideInAPackage("dev.stoma.rules..")
			.should()
			.dependOnClassesThat()
			.resideInAnyPackage("org.springframework.http..", "org.springframework.web..", "reactor.netty..")
			.check(MAIN);
	}

	@Test
	void everyPackageIsNullMarked() {
		assertThat(MAIN.stream()
			.map(JavaClass::getPackage)
			.distinct()
			.filter(each -> !each.isAnnotatedWith(NullMarked.class))
			.map(each -> each.getName())).isEmpty();
	}

	@Test
	void publicSignaturesHideLibraries() {
		DescribedPredicate<JavaClass> plumbing = resideInAnyPackage("dev.stoma.internal..",
				"dev.stoma.autoconfigure..");
		assertThat(MAIN.stream()
			.filter(type -> isPublicApi(type) && !plumbing.test(type))
			.flatMap(type -> exposedBy(type).filter(HIDDEN_LIBRARIES)
				.map(exposed -> type.getName() + " exposes " + exposed.getName())))
			.isEmpty();
	}

	@Test
	void headersAreUsedOnlyInWaysThatSpring6And7Share() {
		assertThat(MAIN.stream()
			.flatMap(type -> type.getAccessesFromSelf().stream())
			.filter(ArchitectureTests::isUnportable)
			.map(JavaAccess::getDescription)).isEmpty();
	}

	private static boolean isUnportable(JavaAccess<?> access) {
		// The overload of addAll that takes a map is gone too.
		return access.getTargetOwner().isEquivalentTo(HttpHeaders.class)
				&& (UNPORTABLE_HEADER_METHODS.contains(access.getName())
						|| access.getTarget().getFullName().endsWith(".addAll(" + MultiValueMap.class.getName() + ")"));
	}

	private static boolean isPublicApi(JavaClass type) {
		return isVisible(type) && type.getEnclosingClass().map(ArchitectureTests::isPublicApi).orElse(true);
	}

	private static boolean isVisible(HasModifiers element) {
		Set<JavaModifier> modifiers = element.getModifiers();
		return modifiers.contains(JavaModifier.PUBLIC) || modifiers.contains(JavaModifier.PROTECTED);
	}

	private static Stream<JavaClass> exposedBy(JavaClass type) {
		List<JavaType> exposed = new ArrayList<>(type.getInterfaces());
		type.getSuperclass().ifPresent(exposed::add);
		type.getAllFields()
			.stream()
			.filter(ArchitectureTests::isVisible)
			.forEach(field -> exposed.add(field.getType()));
		Stream.concat(type.getConstructors().stream(), type.getAllMethods().stream())
			.filter(ArchitectureTests::isVisible)
			.forEach(unit -> {
				exposed.add(unit.getReturnType());
				exposed.addAll(unit.getParameterTypes());
				exposed.addAll(unit.getExceptionTypes());
			});
		return exposed.stream().flatMap(each -> each.getAllInvolvedRawTypes().stream()).distinct();
	}

}
