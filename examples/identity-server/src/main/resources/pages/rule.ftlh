<#macro listed label name hint=""><@lines label name linesOf(fields[name]!"") hint/></#macro>
<#macro examples names number><#if names?has_content><small>${names?join(", ")}<#if number gt names?size>, …</#if></small></#if></#macro>
<#macro outcome>
  <section id="preview" class="card verdict ${needsConsent?then('bad', 'good')}">
    <h2>What this would change</h2>
    <#if changedSincePreview><p class="notice bad">The rule has changed since its preview, so nothing was done. This is the new preview.</p></#if>
    <p>
      <#if preview.changes?has_content>
        Of ${counted(preview.callers, "active account or key", "active accounts and keys")},
        <strong>${preview.gaining?string(",##0")} would gain</strong> and <strong>${preview.losing?string(",##0")} would lose</strong> access.
      <#else>Nothing, for the ${counted(preview.callers, "account or key", "accounts and keys")} that are active now.</#if>
      <#if [preview.rule, stored!{}]?filter(it -> it.not_before?? || it.expires_at??)?has_content>This includes what changes only when the rule starts or ends.</#if>
    </p>
    <#if !preview.complete><p class="notice bad">More may change: there were too many callers to look at, or the rule tests an attribute that differs between logins.</p></#if>
    <#if preview.new_admins gt 0>
      <p class="notice bad">${counted(preview.new_admins, "caller")} could then change the rules or grant the role admin, which is the same as being an admin.</p>
    </#if>
    <#if preview.changes?has_content && !preview.unconditional>
      <@table preview.changes, ["Who", "Would", "Actions", "On"] ""; it>
        <@cell "Who">${counted(it.callers, "caller")}<@examples it.caller_examples it.callers/></@cell>
        <@cell "Would"><span class="badge ${(it.change == 'gain')?then('warn', 'bad')}">${it.change}</span></@cell>
        <@cell "Actions"><@chips it.actions/></@cell>
        <@cell "On">
          <#if it.targets gt 0>
            ${counted(it.targets, it.actions?seq_contains("roles:confer")?then("role", "account"))}<#if it.own>, their own included</#if>
            <@examples it.target_examples it.targets/>
          <#else>${it.own?then("their own", "the server")}</#if>
        </@cell>
      </@table>
      <#if preview.changes?size == 50><p class="note">These are the 50 changes that affect the most callers.</p></#if>
    </#if>
    <#if preview.unconditional>
      <p class="notice bad">A rule without conditions allows everyone everything, and is not stored. Give it roles or actions, or write * under Actions if you mean that.</p>
    <#else>
      <#if needsConsent><label class="check"><input type="checkbox" name="consent" value="true">Do it although it can make new admins</label></#if>
      <div class="submit"><button id="store" class="primary" name="previewed" value="${digest}">${(ending!"store")?cap_first} rule</button><#if ending??><a href="/policies">Cancel</a></#if></div>
    </#if>
  </section>
</#macro>
<#if ending??>
  <@page "${ending?cap_first} the rule “${stored.id}”">
    <@form "PreviewRule" {"end": ending}>
      <section class="card"><p><@badge stored.effect/> ${stored.description!}</p><@rule stored/></section>
      <@outcome/>
    </@form>
  </@page>
<#else>
  <@page stored???then("Rule " + (stored.id)!, "New rule") "A rule matches when all its conditions hold. A condition that is left empty holds for everyone and everything.">
    <@form "PreviewRule">
      <section class="card">
        <div class="fields three">
          <#if !stored??><@field label="Id" name="id" required=true/></#if>
          <@choice "Effect" "effect" {"deny": "deny", "allow": "allow"} fields.effect/>
          <@field label="Description" name="description" value=fields.description!/>
        </div>
        <h2>Who</h2>
        <div class="fields three">
          <@rolePicker linesOf(fields.roles!"") "Any of these roles" true/>
          <@listed "Callers" "principals" "an account, or key:ID"/>
          <@listed "Account types" "account_types" "human or system"/>
          <@listed "Providers" "providers" "password, token, session or key"/>
        </div>
        <h2>What</h2>
        <div class="fields four">
          <@listed "Actions" "actions" "such as pgcreds:*"/>
          <@listed "Services" "service_names" "a system account"/>
          <@listed "Required tags" "required_tags"/>
          <@listed "Resource types" "resource_type"/>
        </div>
        <@check "owner_matches_subject" fields.owner_matches_subject??>Only what the caller owns</@check>
        <#assign unshown = (stored!{})?keys?filter(key -> ["scopes", "attributes", "anonymous"]?seq_contains(key))>
        <#if unshown?has_content><p class="note">The rule also has conditions on ${unshown?join(" and ")}. They are kept, and only the API changes them.</p></#if>
        <h2>When</h2>
        <div class="fields three">
          <@field "From (UTC)" "not_before" "datetime-local" fields.not_before!/>
          <@field "Until (UTC)" "expires_at" "datetime-local" fields.expires_at!/>
          <@field label="Priority" name="priority" type="number" value=fields.priority! hint="100; a denial wins regardless"/>
        </div>
        <@check "enabled" fields.enabled == "true">Switched on</@check>
        <div class="submit"><button<#if !preview??> class="primary"</#if>>Preview</button><a href="/policies">Cancel</a></div>
      </section>
      <#if preview??><@outcome/></#if>
    </@form>
  </@page>
</#if>
